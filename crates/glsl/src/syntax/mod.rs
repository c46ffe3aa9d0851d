//! From bytes to tokens: source text, the lexer and the preprocessor.

mod condition;
mod directive;
mod include;
mod lexer;
mod macros;
mod source;
mod token;
mod version;

pub use condition::radix;
pub use directive::{Preprocessed, Preprocessor};
pub use include::{Includes, canonical_path};
pub use source::normalize;
pub use token::{Names, Punct, Symbol, Token, TokenKind};
