//! The optional bearer token.

use super::problem::{Kind, Problem};
use axum::http::{HeaderMap, header};
use std::hint::black_box;
use std::path::Path;
use std::{env, fs, io};

pub struct Token(Vec<u8>);

impl Token {
    /// From `file`, or else the environment; never from a flag, which every user of the machine could read.
    pub fn load(file: Option<&Path>) -> io::Result<Option<Self>> {
        let secret = match (file, env::var_os("LARCHAIN_TOKEN")) {
            (Some(file), _) => fs::read(file)
                .map_err(|error| io::Error::other(format!("cannot read --token-file {}: {error}", file.display())))?,
            (None, Some(secret)) => secret.into_encoded_bytes(),
            (None, None) => return Ok(None),
        };
        match secret.trim_ascii() {
            // Most likely a secret that failed to mount: serving everyone would be the wrong guess.
            [] => Err(io::Error::other("the token is empty; give one, or unset LARCHAIN_TOKEN and --token-file")),
            secret => Ok(Some(Self(secret.to_vec()))),
        }
    }

    pub fn check(&self, headers: &HeaderMap) -> Result<(), Problem> {
        let credentials = headers.get(header::AUTHORIZATION).and_then(|value| value.as_bytes().split_at_checked(7));
        match credentials {
            Some((scheme, given)) if scheme.eq_ignore_ascii_case(b"bearer ") && self.is(given.trim_ascii()) => Ok(()),
            _ => {
                Err(Problem::new(Kind::Unauthorized, "the token is missing or wrong; send Authorization: Bearer TOKEN"))
            }
        }
    }

    /// Takes a time that depends on the length of `given` alone.
    fn is(&self, given: &[u8]) -> bool {
        let pairs = given.iter().zip(self.0.iter().cycle());
        pairs.fold(given.len() ^ self.0.len(), |difference, (a, b)| black_box(difference | usize::from(a ^ b))) == 0
    }
}
