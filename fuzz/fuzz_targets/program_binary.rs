#![no_main]

// A binary holds sources, so what follows its parser is the other targets' work.
libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    galena_frontend::program::is_binary_payload(payload);
});
