//! Why a command stopped, and the exit status for it.

use std::io;
use std::process::ExitCode;

use dartscope_core::escaped;

#[derive(Debug)]
pub enum Failure {
    /// A file cannot be read, or cannot be written.
    Input(String),
    /// The command asks for something that is not there.
    Call(String),
    /// Standard output took no more.
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

impl From<dartscope_core::Error> for Failure {
    fn from(error: dartscope_core::Error) -> Failure {
        Failure::Input(error.to_string())
    }
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            // The reader has all that it wants, as `head` does.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Failure::Output(error) => (format!("The output could not be written: {error}."), 1),
            Failure::Input(message) => (message, 1),
            Failure::Call(message) => (message, 2),
        };
        crate::output::tell("error", &escaped(&message));
        ExitCode::from(status)
    }
}
