//! The engine of the web page: one knowledge base, which answers the requests of `src/protocol.ts`.
//!
//! The worker writes a request to a file, calls `serve`, and reads the response from another. Long work prints how far
//! it is, and stops once the worker has answered that with a third file.

mod desk;
mod places;

use std::cell::RefCell;
use std::path::Path;

use desk::Desk;

const REQUEST: &str = "/exchange/request";
const RESPONSE: &str = "/exchange/response";
const STOP: &str = "/exchange/stop";

thread_local! {
    static DESK: RefCell<Desk> = RefCell::new(Desk::new(should_stop));
}

fn should_stop(progress: &str) -> bool {
    println!("{progress}");
    Path::new(STOP).exists()
}

/// The worker takes a panic here for a crash, and starts another engine.
#[unsafe(no_mangle)]
pub extern "C" fn serve() {
    let request = std::fs::read(REQUEST).expect("the worker has written a request");
    let request = serde_json::from_slice(&request).expect("the request follows the protocol");
    let response = DESK.with_borrow_mut(|desk| desk.answer(request));
    let response = serde_json::to_vec(&response).expect("a response has string keys alone");
    std::fs::write(RESPONSE, response).expect("memory takes a file");
}

fn main() {}
