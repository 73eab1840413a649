//! Links the system's CGNS library, and finds out how wide its `cgsize_t` is.

use std::env;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-env-changed=CGNS_DIR");
    println!("cargo::rustc-check-cfg=cfg(cgns_64_bit)");
    let mut compiler = cc::Build::new();
    if let Some(prefix) = env::var_os("CGNS_DIR").map(PathBuf::from) {
        compiler.include(prefix.join("include"));
        for folder in ["lib", "lib64"].map(|name| prefix.join(name)) {
            println!("cargo::rustc-link-search=native={}", folder.display());
            println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
        }
    }
    let probe = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it")).join("probe.c");
    let source = "#include <cgnstypes.h>\n#if CG_SIZEOF_SIZE == 64\nsizes_are_wide\n#endif\n";
    std::fs::write(&probe, source).expect("the build folder is writable");
    let Ok(expanded) = compiler.file(&probe).try_expand() else {
        println!(
            "cargo::error=cgnstypes.h was not found. Install libcgns-dev (Debian, Ubuntu) or \
             cgnslib-devel (Fedora), or set CGNS_DIR to the folder that holds include/ and lib/."
        );
        return;
    };
    if String::from_utf8_lossy(&expanded).contains("sizes_are_wide") {
        println!("cargo::rustc-cfg=cgns_64_bit");
    }
    println!("cargo::rustc-link-lib=cgns");
}
