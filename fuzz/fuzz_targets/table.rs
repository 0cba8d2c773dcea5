//! Delimited text, LaTeX, workbooks and the JSON of sweeps, with their headings and units.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let silicate = nnecvm::Model::built_in("silicate").unwrap();
    let sodium = nnecvm::fit::Options::new(&silicate, "Na").unwrap();
    let read = nnecvm_fuzz::in_file(bytes, |path| sodium.read_measurements(path));
    if let Ok((measurements, _)) = read {
        assert!(measurements.iter().all(|m| m.value.is_finite() && m.uncertainty > 0.0));
    }
});
