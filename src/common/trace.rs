//! The log of the search, which `WORLDVIEWS_LOG` switches on.

use std::sync::Once;

use tracing::Level;
use tracing_subscriber::fmt::format::FmtSpan;

/// Sends the log to standard error if the variable names a level, and the program has no subscriber of its own.
pub(crate) fn start_log() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let Some(level) = std::env::var("WORLDVIEWS_LOG").ok().and_then(|level| level.parse::<Level>().ok()) else {
            return;
        };
        let log = tracing_subscriber::fmt().with_max_level(level).with_span_events(FmtSpan::CLOSE).with_target(false);
        log.with_timer(tracing_subscriber::fmt::time::uptime()).with_writer(std::io::stderr).try_init().ok();
    });
}
