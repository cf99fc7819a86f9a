//! Tells the tests whether there is a corpus, so that without one they count as skipped.

fn main() {
    println!("cargo::rerun-if-env-changed=INTERFLOW_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    if std::env::var_os("INTERFLOW_CORPUS").is_some() {
        println!("cargo::rustc-cfg=corpus");
    }
}
