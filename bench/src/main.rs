//! Measures the release programs beside their baselines, and prints a Markdown table.
//!
//! Names on the command line pick some of the benchmarks. A missed target is shown, and is no failure.

mod drawing;
mod footprint;
mod lighting;
mod report;
mod service;
mod solving;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const NAMES: [&str; 8] = ["light", "load", "start", "read", "draw", "solve", "idle", "growth"];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let picked: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = picked.iter().find(|name| !NAMES.contains(&name.as_str())) {
        return Err(
            format!("no benchmark is called {unknown}: pick from {}", NAMES.join(", ")).into()
        );
    }
    report::heading();
    for name in
        NAMES.into_iter().filter(|name| picked.is_empty() || picked.iter().any(|p| p == name))
    {
        match name {
            "light" => lighting::undisturbed().await?,
            "load" => lighting::under_load().await?,
            "start" => lighting::process_start().await?,
            "read" => footprint::property_read().await?,
            "draw" => drawing::patterns()?,
            "solve" => solving::worst_case()?,
            "idle" => footprint::idle().await?,
            _ => footprint::growth().await?,
        }
    }
    Ok(())
}
