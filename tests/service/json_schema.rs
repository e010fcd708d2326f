//! Checks a value against the part of JSON Schema that the OpenAPI document uses.

use serde_json::Value;

/// The first fault, with the path to it. `api` is the document that references point into.
pub fn check(api: &Value, schema: &Value, value: &Value) -> Result<(), String> {
    let Some(keywords) = schema.as_object() else {
        return if schema == true { Ok(()) } else { Err(": is not allowed".to_owned()) };
    };
    for (keyword, rule) in keywords {
        if !holds(api, keyword, rule, value)? {
            return Err(format!(": {:.80} fails {keyword} {:.80}", value.to_string(), rule.to_string()));
        }
    }
    for (key, member) in value.as_object().into_iter().flatten() {
        if let Some(schema) = schema["properties"].get(key).or(schema.get("additionalProperties")) {
            check(api, schema, member).map_err(|fault| format!("/{key}{fault}"))?;
        }
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        if let Some(schema) = schema["prefixItems"].get(index).or(schema.get("items")) {
            check(api, schema, item).map_err(|fault| format!("/{index}{fault}"))?;
        }
    }
    Ok(())
}

/// What a `$ref` points to, or the value itself.
pub fn resolve<'a>(api: &'a Value, value: &'a Value) -> &'a Value {
    value["$ref"].as_str().map_or(value, |target| api.pointer(&target[1..]).expect(target))
}

fn holds(api: &Value, keyword: &str, rule: &Value, value: &Value) -> Result<bool, String> {
    let each = || rule.as_array().unwrap().iter();
    let length = value.as_array().map(|items| items.len() as f64);
    let compare = |number: Option<f64>, relation: fn(&f64, &f64) -> bool| {
        number.is_none_or(|number| relation(&number, &rule.as_f64().unwrap()))
    };
    Ok(match keyword {
        "$ref" => check(api, api.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value).map(|()| true)?,
        "anyOf" => each().any(|choice| check(api, choice, value).is_ok()),
        "enum" => each().any(|allowed| allowed == value),
        "required" => !value.is_object() || each().all(|key| value.get(key.as_str().unwrap()).is_some()),
        "type" => has_type(rule.as_str().unwrap(), value),
        "minItems" => compare(length, f64::ge),
        "maxItems" => compare(length, f64::le),
        "minimum" => compare(value.as_f64(), f64::ge),
        "maximum" => compare(value.as_f64(), f64::le),
        "exclusiveMinimum" => compare(value.as_f64(), f64::gt),
        "properties" | "additionalProperties" | "items" | "prefixItems" | "description" | "examples" | "format" => true,
        _ => panic!("the keyword {keyword} would go unchecked"),
    })
}

fn has_type(name: &str, value: &Value) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || (name == "integer" && !number.is_f64()),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}
