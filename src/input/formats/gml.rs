//! GML: nested lists of keys and values, of which `node` and `edge` inside `graph` matter.

use super::entities::unescape;
use super::opened::{Opened, Request};
use super::tokenizer::Tokenizer;
use crate::error::{Error, Result};
use crate::input::batch::{Batch, Batches};
use crate::input::notes::{Oddity, quote};
use crate::input::text::Text;
use crate::input::{Id, Sink};

pub fn open(text: Text, request: &Request) -> Opened {
    let weighted = request.options.weights_column.is_some();
    let weight_keys = request
        .options
        .named_weights()
        .map_or(["weight", "value"], |key| [key, ""])
        .map(str::to_owned);
    let tokens = Tokenizer::new(text);
    Opened::batches(
        "GML",
        Gml {
            tokens,
            weighted,
            weight_keys,
            in_graph: false,
            has_graph: false,
            nodes_without_id: 0,
        },
    )
}

struct Gml {
    tokens: Tokenizer,
    weighted: bool,
    /// An edge's weight is the first of these that it has.
    weight_keys: [String; 2],
    in_graph: bool,
    has_graph: bool,
    nodes_without_id: u64,
}

#[derive(PartialEq)]
enum Token {
    Open,
    Close,
    /// A word or a quoted string, which the tokenizer holds.
    Word,
    End,
}

impl Batches for Gml {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let mut key = Vec::new();
        while !batch.is_full() {
            match self.token()? {
                Token::End if !self.in_graph && self.has_graph => return Ok(false),
                Token::End if !self.in_graph => {
                    return Err(self.tokens.error("there is no `graph [`"));
                }
                Token::Close if self.in_graph => self.in_graph = false,
                Token::Word => match (self.value(&mut key)?, &key[..], self.in_graph) {
                    (Token::Open, b"graph", false) if self.has_graph => {
                        return Err(self
                            .tokens
                            .error("a second graph starts here; give each a file of its own"));
                    }
                    (Token::Open, b"graph", false) => {
                        (self.in_graph, self.has_graph) = (true, true)
                    }
                    (Token::Open, b"node", true) => self.read_node(batch)?,
                    (Token::Open, b"edge", true) => self.read_edge(batch)?,
                    (Token::Open, ..) => self.skip_list()?,
                    _ => {}
                },
                other => return Err(self.unexpected(&other)),
            }
        }
        Ok(true)
    }
}

impl Gml {
    fn token(&mut self) -> Result<Token> {
        let tokens = &mut self.tokens;
        let Some(first) = tokens.peek_filled_line()? else { return Ok(Token::End) };
        if !matches!(first, b'[' | b']' | b'"') {
            tokens.take_until(|byte| {
                byte.is_ascii_whitespace() || matches!(byte, b'[' | b']' | b'"')
            })?;
            return Ok(Token::Word);
        }
        tokens.advance();
        if first != b'"' {
            return Ok(if first == b'[' { Token::Open } else { Token::Close });
        }
        let opened_on = tokens.line;
        tokens.take_until(|byte| byte == b'"')?;
        if tokens.peek()?.is_none() {
            tokens.line = opened_on;
            return Err(tokens.error("a quote opens here and is never closed"));
        }
        tokens.advance();
        Ok(Token::Word)
    }

    fn unexpected(&self, token: &Token) -> Error {
        self.tokens.error(match token {
            Token::End => "the file ends inside a list; is it cut off?",
            _ => "a bracket stands where a key or its value should",
        })
    }

    /// Moves the word just read into `key`, and reads the start of its value.
    fn value(&mut self, key: &mut Vec<u8>) -> Result<Token> {
        // A stray word would swap keys with values from here on.
        if !self
            .tokens
            .word
            .first()
            .is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_' || first >= 0x80)
        {
            return Err(self
                .tokens
                .error(format!("{} stands where a key should", quote(&self.tokens.word_text()))));
        }
        std::mem::swap(key, &mut self.tokens.word);
        match self.token()? {
            token @ (Token::Open | Token::Word) => Ok(token),
            other => Err(self.unexpected(&other)),
        }
    }

    fn skip_list(&mut self) -> Result<()> {
        let mut depth = 1u64;
        while depth > 0 {
            match self.token()? {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                Token::Word => {}
                Token::End => return Err(self.unexpected(&Token::End)),
            }
        }
        Ok(())
    }

    /// Reads the rest of a list, and returns the values of `keys`.
    fn read_list<const N: usize>(
        &mut self,
        keys: [&str; N],
        batch: &mut Batch,
    ) -> Result<[Option<String>; N]> {
        let (mut values, mut key) = ([const { None }; N], Vec::new());
        loop {
            match self.token()? {
                Token::Close => return Ok(values),
                Token::Word if self.value(&mut key)? == Token::Open => self.skip_list()?,
                Token::Word => {
                    if let Some(at) = keys.iter().position(|wanted| wanted.as_bytes() == key) {
                        let value = unescape(self.tokens.word_as_name(&mut batch.counts));
                        values[at] = Some(value).filter(|value| !value.is_empty());
                    }
                }
                other => return Err(self.unexpected(&other)),
            }
        }
    }

    fn read_node(&mut self, batch: &mut Batch) -> Result<()> {
        let [id, label, name] = self.read_list(["id", "label", "name"], batch)?;
        let label = label.or(name);
        // A node that no edge touches needs no id. Its label may be a number, and so another's id.
        let id = id.unwrap_or_else(|| {
            batch.counts.note(Oddity::NodeWithoutId, self.tokens.line);
            self.nodes_without_id += 1;
            format!("unnamed:{}", self.nodes_without_id)
        });
        batch.node(Id::new(&id), label.as_deref());
        Ok(())
    }

    fn read_edge(&mut self, batch: &mut Batch) -> Result<()> {
        let keys = std::mem::take(&mut self.weight_keys);
        let values = self.read_list(["source", "target", &keys[0], &keys[1]], batch)?;
        self.weight_keys = keys;
        let [Some(from), Some(to), weight, value] = values else {
            return Err(self.tokens.error("the edge that ends here lacks its source or target"));
        };
        let (ends, weight) = ([Id::new(&from), Id::new(&to)], weight.or(value).unwrap_or_default());
        self.tokens.check(batch.edge_with(ends, &weight, self.weighted, self.tokens.line))
    }
}
