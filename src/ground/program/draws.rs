//! The draws of a ground program: the instances of rules with chances.

use super::ground::GroundProgram;
use super::instance::InstanceId;
use crate::common::error::{Error, Result};
use crate::common::fraction::Fraction;
use crate::ground::compile::{Schema, Slot};
use crate::ground::interned::{Value, Values};
use crate::syntax::abridge;

/// By how much the chances of a draw may add up to more than 1.
const TOLERANCE: f64 = 1.000_001e-6;

fn chance(parts: [Value; 2], values: &Values) -> Option<Fraction> {
    Fraction::new(values.as_decimal(parts[0])?, values.as_decimal(parts[1])?)
}

/// Refuses an instance of a schema whose chances are none.
pub(in crate::ground) fn check_chances(schema: &Schema, slots: &[Value], values: &Values) -> Result<()> {
    let Some(drawing) = &schema.drawing else { return Ok(()) };
    let instance = || {
        let named = schema.scope.locals.iter().filter(|&&slot| !matches!(schema.names[slot].as_str(), "" | "_"));
        let each: Vec<String> =
            named.map(|&slot| format!("{}={}", schema.names[slot], values.text(slots[slot]))).collect();
        if each.is_empty() { String::new() } else { format!(" with {}", abridge(&each.join(", "))) }
    };
    let mut sum = 0.0;
    for parts in drawing.chances.iter().map(|pair| pair.map(|slot| slots[slot])) {
        let Some(own) =
            chance(parts, values).map(|own| own.float()).filter(|own| (0.0..=1.0 + TOLERANCE).contains(own))
        else {
            let text = parts.map(|part| values.text(part)).join("/");
            let text = abridge(text.strip_suffix("/1").unwrap_or(&text));
            let hint = if values.is_numeral(parts[0]) {
                "if a table gives it, read its column as `#number(…)` there"
            } else {
                "a chance is a number from 0 to 1, or a fraction such as 1/6"
            };
            return Err(Error::input(format!("{text} is no chance, in this rule{}", instance())).with_hint(hint));
        };
        sum += own;
    }
    if sum > 1.0 + TOLERANCE {
        let error = Error::input(format!("the chances of this rule{} add up to {}", instance(), sum as f32));
        return Err(error.with_hint("one head is drawn at most; for heads that are drawn apart, write a rule for each"));
    }
    Ok(())
}

impl GroundProgram {
    /// The chance of a head, in the draw of an instance.
    pub fn chance(&self, id: InstanceId, head: usize) -> Option<Fraction> {
        let locals = &self.schemas[self.instances[id].schema].schema.scope.locals;
        let value = |slot: Slot| Some(self.whole_rule(id).values[locals.iter().position(|&own| own == slot)?]);
        let [numerator, denominator] = self.drawing(id)?.chances[head];
        chance([value(numerator)?, value(denominator)?], &self.store.values)
    }
}
