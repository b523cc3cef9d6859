//! What every layer uses: values, text, errors, warnings and files.

pub(crate) mod decode;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod measure;
pub(crate) mod packed;
pub(crate) mod text;
pub(crate) mod value;
pub mod warnings;
