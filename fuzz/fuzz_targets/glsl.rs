#![no_main]

use galena_glsl::{Options, Stage, compile};

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    for stage in Stage::ALL {
        galena_fuzz::link_and_validate(compile(stage, &[source], &Options::default()).value);
    }
});
