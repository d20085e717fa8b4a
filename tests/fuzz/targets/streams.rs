//! Any bytes as an MTConnect agent's answer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(edgelife::internal::streams::parse(bytes));
    drop(edgelife::internal::probe::parse(bytes, "count"));
});
