#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    perron_fuzz::readers::matrix_market(data);
});
