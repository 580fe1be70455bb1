//! Random access to bytes that JavaScript holds, without copying them whole into the module's memory.

use dartscope_core::Source;
use js_sys::{Error, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

/// The browser allocates a copy of each slice that is read, so a long read is made in pieces.
const PIECE: usize = 8 << 20;

/// A `File`, `Blob` or `Uint8Array`.
pub enum BrowserSource {
    Blob(Blob, FileReaderSync),
    Bytes(Uint8Array),
}

impl BrowserSource {
    pub fn new(value: JsValue) -> Result<Self, JsError> {
        match value.dyn_into::<Blob>() {
            Ok(blob) => {
                let reader = FileReaderSync::new();
                Ok(Self::Blob(blob, reader.map_err(|_| JsError::new("a file can only be read in a worker"))?))
            }
            Err(other) => {
                other.dyn_into().map(Self::Bytes).map_err(|_| JsError::new("expected a Blob or a Uint8Array"))
            }
        }
    }

    /// The bytes from `start` to `end`, which are within the size.
    fn slice(&self, start: u64, end: u64) -> Result<Uint8Array, JsValue> {
        match self {
            Self::Blob(blob, reader) => {
                let slice = blob.slice_with_f64_and_f64(start as f64, end as f64)?;
                Ok(Uint8Array::new(&reader.read_as_array_buffer(&slice)?.into()))
            }
            Self::Bytes(bytes) => Ok(bytes.subarray(start as u32, end as u32)),
        }
    }
}

impl Source for BrowserSource {
    fn size(&self) -> u64 {
        match self {
            Self::Blob(blob, _) => blob.size() as u64,
            Self::Bytes(bytes) => bytes.length().into(),
        }
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), String> {
        if offset.checked_add(buffer.len() as u64).is_none_or(|end| end > self.size()) {
            return Err(format!("the file ends before the {} bytes at {offset:#x} do", buffer.len()));
        }
        let mut start = offset;
        for piece in buffer.chunks_mut(PIECE) {
            let end = start + piece.len() as u64;
            let bytes = self.slice(start, end).map_err(|thrown| describe(&thrown))?;
            if bytes.length() as usize != piece.len() {
                return Err("the file changed while it was being read".into());
            }
            bytes.copy_to(piece);
            start = end;
        }
        Ok(())
    }
}

fn describe(thrown: &JsValue) -> String {
    match thrown.dyn_ref::<Error>() {
        Some(error) => format!("the browser could not read the file: {}", String::from(error.message())),
        None => "the browser could not read the file".into(),
    }
}
