//! What the fuzz targets share. No input may panic, and whatever links must give valid SPIR-V.

use galena_glsl::*;
use spirv_tools::val::Validator;

pub fn link_and_validate(shader: Option<Shader>) {
    let options = LinkOptions { separable: true, ..LinkOptions::default() };
    let Some(program) = shader.and_then(|shader| link(&[&shader], &options, &Options::default()).value) else { return };
    let stages: Vec<_> = program.reflection.stages.stages().map(|stage| (stage, &*program)).collect();
    let validator = spirv_tools::val::create(Some(spirv_tools::TargetEnv::Vulkan_1_2));
    for module in emit(&stages, &Variant::default(), &Target::default()).iter().flat_map(|code| &code.modules) {
        validator.validate(&module.words, None).expect("the SPIR-V is valid");
    }
}
