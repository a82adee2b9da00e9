//! SMV models. `model` parses them, since the propositions of formulas need its parser too.

use std::sync::Arc;

use super::input::source::{Decoder, not_text};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::circuit::{Circuit, Purpose};
use crate::model::Model;

pub(super) fn read(
    bytes: &[u8],
    file: Option<String>,
    meter: &mut Meter,
) -> Result<Circuit, Error> {
    Limit::ModelBytes.admit(bytes.len())?;
    let text = Decoder::decode_all(bytes);
    if text.contains('\0') {
        return Err(not_text("a model"));
    }
    let model = Arc::new(Model::parse(&text, file, meter)?);
    Ok(Circuit::of_model(&model, &model.own_encodings(), Purpose::Words, meter)?)
}
