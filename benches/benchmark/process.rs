//! Runs and times processes.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::means::median;
use crate::options::Options;

pub const BINARY: &str = env!("CARGO_BIN_EXE_worldviews");

pub struct Measurement {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

#[expect(clippy::zombie_processes, reason = "`wait4` reaps the child, and tells its peak memory")]
pub fn once(command: &[String], timeout: Duration) -> Option<Measurement> {
    let started = Instant::now();
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .expect("the command runs");
    let id = child.id() as i32;
    let (finished, ended) = channel::<()>();
    // SAFETY: the child is not reaped before this thread has been joined.
    let guard = std::thread::spawn(move || {
        ended.recv_timeout(timeout).is_err() && unsafe { libc::kill(id, libc::SIGKILL) } == 0
    });
    let mut output = String::new();
    child.stdout.take().expect("a pipe").read_to_string(&mut output).expect("the output is text");
    finished.send(()).ok();
    let killed = guard.join().expect("the guard does not panic");
    // SAFETY: all zeros are a valid `rusage`, and the pointers outlive the call.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::wait4(id, &mut 0, 0, &mut usage);
        usage
    };
    (!killed).then(|| Measurement {
        seconds: started.elapsed().as_secs_f64(),
        megabytes: usage.ru_maxrss as f64 / 1024.0,
        output,
    })
}

/// The median of several runs, or one run if it is long; `None` on a timeout.
pub fn measure(command: &[String], options: &Options) -> Option<Measurement> {
    let timeout = Duration::from_secs(options.timeout);
    let first = once(command, timeout)?;
    let mut seconds = vec![first.seconds];
    while seconds.len() < options.runs && first.seconds < 3.0 {
        seconds.push(once(command, timeout)?.seconds);
    }
    Some(Measurement { seconds: median(seconds), ..first })
}

pub fn ours(arguments: &[&str], files: &[String]) -> Vec<String> {
    [BINARY].iter().chain(arguments).map(ToString::to_string).chain(files.iter().cloned()).collect()
}

/// A running prompt that replies in JSON.
pub struct Conversation {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Conversation {
    pub fn start(files: &[String]) -> Self {
        let mut child = Command::new(BINARY)
            .arg("--json")
            .args(files)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("the binary runs");
        let mut this = Self { replies: BufReader::with_capacity(1 << 20, child.stdout.take().expect("a pipe")), child };
        this.say(&[":stats"]);
        this
    }

    /// The seconds until the last reply has been read, and that reply.
    pub fn say(&mut self, inputs: &[&str]) -> (f64, Value) {
        let started = Instant::now();
        let mut line = Vec::with_capacity(2 << 20);
        for input in inputs {
            line.clear();
            self.child
                .stdin
                .as_mut()
                .expect("a pipe")
                .write_all(format!("{input}\n").as_bytes())
                .expect("the prompt reads");
            self.replies.read_until(b'\n', &mut line).expect("the prompt replies");
            assert!(!line.starts_with(br#"{"kind":"error""#), "{input}: {}", String::from_utf8_lossy(&line));
        }
        (started.elapsed().as_secs_f64(), serde_json::from_slice(&line).expect("the reply is JSON"))
    }

    pub fn megabytes(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let kilobytes: f64 =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()?;
        Some(kilobytes / 1024.0)
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        self.child.wait().ok();
    }
}
