#version 460
layout(local_size_x = 4, local_size_y = 2) in;
struct Item { vec3 at; bool live; dmat2 turn; };
layout(std430, binding = 2) coherent buffer Items { int total; Item items[]; };
layout(r32ui) uniform uimage2D heights;
layout(rgba8ui) uniform uimage2D marks;
shared uint partial[gl_WorkGroupSize.x][2];
const vec2 STEPS[] = { vec2(1, 0), { 0.0, cos(0.0) } };

uint read(uimage2D image, ivec2 at) { return imageLoad(image, at).x; }

void main() {
    ivec2 at = ivec2(gl_GlobalInvocationID.xy + STEPS[gl_LocalInvocationIndex % 2u]);
    atomicMax(partial[at.x][at.y], read(heights, at) + read(marks, at));
    memoryBarrierShared();
    barrier();
    Item item = items[items.length() - 1];
    while (item != items[at.x] && atomicAdd(total, 1) < 8) {
        float whole;
        item.at[at.y] = modf(float(inverse(item.turn)[1].y), whole) + whole;
    }
    items[at.y] = item;
    imageAtomicCompSwap(heights, at, partial[0][0], 1u);
}
