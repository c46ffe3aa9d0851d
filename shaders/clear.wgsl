// A colour clear that the pipeline's write mask can restrict. The build script defines `Scalar`.

var<immediate> value: vec4<Scalar>;

@fragment
fn clear() -> @location(0) vec4<Scalar> {
    return value;
}
