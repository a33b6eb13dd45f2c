//! `panelctl vcom history`

use std::time::{Duration, UNIX_EPOCH};

use paneld_dbus::{VcomHistory, VcomStore};
use serde_json::json;

use crate::{Context, Outcome, output};

pub fn print(context: &Context, history: &VcomHistory) -> Outcome {
    let VcomHistory { count, budget, complete, stores, .. } = history;
    let original = u8::try_from(history.original).ok();
    let result = json!({
        "original": original, "count": count, "budget": budget, "complete": complete, "stores": stores,
    });
    context.result(&result, || {
        let caveat =
            if *complete { "" } else { ", and an unknown number before the history was damaged" };
        let mut text = output::fields([
            ("original", original.map_or("not read yet".into(), |value| value.to_string())),
            ("stores", format!("{count} of {budget}{caveat}")),
        ]);
        if !stores.is_empty() {
            let heading = ["store", "time", "old", "new", "outcome"].map(String::from);
            let rows: Vec<_> = [heading].into_iter().chain(stores.iter().map(row)).collect();
            text = text + "\n" + &paneld_manual::table(&rows);
        }
        text
    })
}

fn row(store: &VcomStore) -> [String; 5] {
    // The last second of the year 9999, beyond which the formatter gives up.
    const LATEST: i64 = 253_402_300_799;
    let time = UNIX_EPOCH + Duration::from_secs(store.unix_time.clamp(0, LATEST).unsigned_abs());
    [
        store.count.to_string(),
        humantime::format_rfc3339_seconds(time).to_string(),
        store.old.to_string(),
        store.new.to_string(),
        format!("{}{}", store.outcome, if store.forced { ", forced" } else { "" }),
    ]
}
