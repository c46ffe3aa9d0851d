//! Tokens, and the table of the words that they spell.

use crate::diagnostic::Position;
use crate::ir::Name;
use rustc_hash::FxHashMap;

/// A distinct identifier, number or string of one shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

#[derive(Default)]
pub struct Names {
    symbols: FxHashMap<Name, Symbol>,
    texts: Vec<Name>,
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(text) {
            return symbol;
        }
        let (symbol, name) = (Symbol(self.texts.len() as u32), Name::from(text));
        self.symbols.insert(name.clone(), symbol);
        self.texts.push(name);
        symbol
    }

    pub fn iter(&self) -> impl Iterator<Item = &Name> {
        self.texts.iter()
    }

    /// A token as the source spells it.
    pub fn spell(&self, kind: TokenKind) -> String {
        match kind {
            TokenKind::Word(symbol) | TokenKind::Number(symbol) => self[symbol].to_string(),
            TokenKind::Quoted(symbol) => format!("\"{}\"", self[symbol]),
            TokenKind::Punct(punct) => punct.text().into(),
            TokenKind::Stray(byte) => byte.escape_ascii().to_string(),
            TokenKind::LineEnd => "end of line".into(),
            TokenKind::End => "end of source".into(),
        }
    }
}

impl std::ops::Index<Symbol> for Names {
    type Output = Name;

    fn index(&self, symbol: Symbol) -> &Name {
        &self.texts[symbol.0 as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub at: Position,
    pub after_space: bool,
    /// The name of a macro met inside its own expansion, which is never expanded again.
    pub inert: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An identifier or a keyword.
    Word(Symbol),
    Number(Symbol),
    Quoted(Symbol),
    Punct(Punct),
    /// A byte outside the language's character set.
    Stray(u8),
    LineEnd,
    End,
}

impl Token {
    pub fn is(&self, punct: Punct) -> bool {
        self.kind == TokenKind::Punct(punct)
    }

    pub fn word(&self) -> Option<Symbol> {
        if let TokenKind::Word(symbol) = self.kind { Some(symbol) } else { None }
    }
}

macro_rules! punctuation {
    ($($name:ident $text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Punct {
            $($name,)*
        }

        impl Punct {
            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$name => $text,)*
                }
            }

            pub fn spelled(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

punctuation! {
    LeftParen "(" RightParen ")" Comma "," Semicolon ";" Dot "." Assign "="
    LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}" Colon ":" Question "?"
    Plus "+" Minus "-" Star "*" Slash "/" Percent "%" Increment "++" Decrement "--"
    Less "<" Greater ">" LessEqual "<=" GreaterEqual ">=" Equal "==" NotEqual "!="
    Bang "!" And "&&" Or "||" Xor "^^" Tilde "~" Ampersand "&" Bar "|" Caret "^" ShiftLeft "<<" ShiftRight ">>"
    PlusAssign "+=" MinusAssign "-=" StarAssign "*=" SlashAssign "/=" PercentAssign "%="
    AmpersandAssign "&=" BarAssign "|=" CaretAssign "^=" ShiftLeftAssign "<<=" ShiftRightAssign ">>="
    Hash "#" Paste "##"
}
