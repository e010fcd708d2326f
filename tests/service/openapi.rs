//! The OpenAPI document against the committed file and against real answers.

use crate::json_schema::{check, resolve};
use crate::support::{Reply, SQUARE, Server};
use serde_json::{Value, json};

struct Api {
    server: Server,
    document: Value,
}

impl Api {
    fn start() -> Self {
        let server = Server::start(&[]);
        Self { document: server.get("/openapi.json").json(), server }
    }

    /// Posts, and asserts that the document lists the answer's status and media type and describes its body.
    #[track_caller]
    fn post(&self, path: &str, query: &str, body: &str) -> Reply {
        let reply = self.server.post(&format!("{path}?{query}"), body);
        let response = &self.document["paths"][path]["post"]["responses"][reply.status.to_string()];
        let media_type = reply.header("content-type");
        let schema = &resolve(&self.document, response)["content"][media_type]["schema"];
        assert!(schema.is_object(), "{path}?{query}: {} with {media_type} is not listed", reply.status);
        if media_type.ends_with("json") {
            let verdict = check(&self.document, schema, &serde_json::from_slice(&reply.body).unwrap());
            assert_eq!(verdict, Ok(()), "{path}?{query} of {body}");
        }
        reply
    }

    #[track_caller]
    fn succeed(&self, path: &str, query: &str, body: &str) -> Reply {
        let reply = self.post(path, query, body);
        assert_eq!(reply.status, 200, "{path}?{query} of {body}: {}", reply.text());
        reply
    }

    fn schema(&self, name: &str) -> &Value {
        &self.document["components"]["schemas"][name]
    }

    /// The words that an option takes.
    fn words(&self, option: &str) -> Vec<&str> {
        let mut parameters = items(&self.document["paths"]["/v1/booleans"]["post"]["parameters"]);
        let schema = &parameters.find(|parameter| parameter["name"] == option).unwrap()["schema"];
        items(&schema.get("items").unwrap_or(schema)["enum"]).filter_map(Value::as_str).collect()
    }

    /// The examples of a schema and of its alternatives.
    fn examples<'a>(&'a self, schema: &'a Value) -> Vec<&'a Value> {
        let schema = resolve(&self.document, schema);
        items(&schema["examples"]).chain(items(&schema["anyOf"]).flat_map(|choice| self.examples(choice))).collect()
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

#[test]
fn the_committed_document_is_the_one_served() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");
    let served = Server::start(&[]).get("/openapi.json").text();
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(file, &served).unwrap();
    }
    let committed = std::fs::read_to_string(file).unwrap();
    assert!(
        committed.lines().eq(served.lines()),
        "openapi/ is stale: run UPDATE_OPENAPI=1 cargo test --test service openapi"
    );
}

#[test]
fn every_example_fits_its_schema_and_a_misfit_does_not() {
    let api = Api::start();
    for (name, schema) in members(&api.document["components"]["schemas"]) {
        for example in items(&schema["examples"]) {
            assert_eq!(check(&api.document, schema, example), Ok(()), "{name}");
        }
    }
    for misfit in [json!({}), json!({"V": [["0"]]}), json!({"segments": [], "colour": 1}), json!({"primitive": "egg"})]
    {
        assert!(check(&api.document, api.schema("Model"), &misfit).is_err(), "{misfit}");
    }
}

#[test]
fn the_example_of_every_model_form_is_answered_with_every_field() {
    let api = Api::start();
    let fields = format!("fields={}", api.words("fields").join(","));
    let models = api.examples(api.schema("Model"));
    assert!(models.len() >= 35, "{}", models.len());
    for model in models {
        let answer = api.succeed("/v1/models", &fields, &model.to_string()).json();
        assert_eq!(check(&api.document, api.schema("Model"), &answer), Ok(()));
    }
}

#[test]
fn the_example_bodies_of_every_route_succeed() {
    let api = Api::start();
    let mut count = 0;
    for (path, item) in members(&api.document["paths"]) {
        // A form's example lists its parts, and the browser tests send it.
        let contents = members(&item["post"]["requestBody"]["content"]);
        for (_, content) in contents.filter(|(media_type, _)| !media_type.starts_with("multipart/")) {
            let named = members(&content["examples"]).map(|(_, example)| &example["value"]);
            let of_schema = items(&resolve(&api.document, &content["schema"])["examples"]);
            for example in named.chain(of_schema) {
                api.succeed(path, "", &example.as_str().map_or_else(|| example.to_string(), str::to_owned));
                count += 1;
            }
        }
    }
    assert!(count >= 24, "{count}");
}

#[test]
fn booleans_are_described_in_every_output_field_and_format() {
    let api = Api::start();
    let cube = json!({"primitive": "box", "min": [0, 0, 0], "max": [1, 1, 1], "name": "cube"});
    let solid = json!({"operands": {"a": cube}, "expressions": ["a", "!a"]}).to_string();
    let flat = api.schema("BooleansRequest")["examples"][0].to_string();
    for output in api.words("output") {
        for body in [&flat, &solid] {
            api.succeed("/v1/booleans", &format!("output={output}&fields={}", api.words("fields").join(",")), body);
        }
    }
    let triangle =
        json!({"operands": {"a": {"wkt": "POLYGON ((0 0, 1 0, 0 1, 0 0))"}}, "expressions": ["a"]}).to_string();
    for format in api.words("format") {
        let body = match format {
            "svg" | "dxf" | "geojson" => &flat,
            "vtu" | "msh" => &triangle,
            _ => &solid,
        };
        api.succeed("/v1/booleans", &format!("format={format}"), body);
    }
}

#[test]
fn problems_are_described() {
    let api = Api::start();
    let open = r#"{"operands": {"a": {"segments": [[[0, 0], [1, 1]]]}}, "expressions": ["a"]}"#;
    api.post("/v1/booleans", "", open).assert_problem(422, "open_boundary");
    api.post("/v1/models", "", "{\n\"V\": [[0, x]]}").assert_problem(400, "malformed");
    api.post("/v1/models", "tolerance=-1", SQUARE).assert_problem(400, "malformed");
    api.post("/v1/models", "", "%PDF-1.4").assert_problem(415, "unknown_format");
}
