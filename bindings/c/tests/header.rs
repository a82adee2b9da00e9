//! The header in the repository is the one that the source gives.

const VERSION_MACROS: &str = concat!(
    "\n/* The version of this header. `inclusion_version` gives that of the library. */",
    concat!("\n#define INCLUSION_VERSION \"", env!("CARGO_PKG_VERSION"), "\""),
    concat!("\n#define INCLUSION_VERSION_MAJOR ", env!("CARGO_PKG_VERSION_MAJOR")),
    concat!("\n#define INCLUSION_VERSION_MINOR ", env!("CARGO_PKG_VERSION_MINOR")),
    concat!("\n#define INCLUSION_VERSION_PATCH ", env!("CARGO_PKG_VERSION_PATCH")),
);

#[test]
fn the_header_is_up_to_date() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    config.after_includes = Some(VERSION_MACROS.to_owned());
    let builder = cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    let (mut generated, path) = (Vec::new(), folder.join("include/inclusion.h"));
    builder.generate().unwrap().write(&mut generated);
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == generated, "run again with UPDATE_HEADER=1");
}
