package dev.dagspan.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.dagspan.protocol.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** The description that the server gives of itself, to hold its routes and answers against. */
final class OpenApi {
  private final JsonNode document;

  OpenApi(String yaml) {
    document = Json.tree(new Load(LoadSettings.builder().build()).loadFromString(yaml));
    // Clients must allow further fields, but today's server must send none that is undescribed.
    for (JsonNode schema : document.findParents("properties")) {
      ((ObjectNode) schema).put("additionalProperties", false);
    }
  }

  List<String> routes() {
    List<String> routes = new ArrayList<>();
    for (var path : document.get("paths").properties()) {
      for (var method : path.getValue().properties()) {
        if (!method.getKey().equals("parameters")) {
          routes.add(method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey());
        }
      }
    }
    return routes;
  }

  void check(String method, String path, int status, JsonNode body) {
    JsonNode response = document.at("/components/responses/Error");
    if (status < 400) {
      String template =
          document
              .get("paths")
              .propertyStream()
              .map(entry -> entry.getKey())
              .filter(each -> path.matches(each.replaceAll("\\{\\w+}", "[^/]+")))
              .findFirst()
              .orElseThrow();
      response =
          document
              .get("paths")
              .get(template)
              .at("/" + method.toLowerCase(Locale.ROOT) + "/responses/" + status);
    }
    if (response.has("$ref")) {
      response = document.at(response.get("$ref").asText().substring(1));
    }
    JsonNode described = response.at("/content/application~1json/schema");
    assertThat(described.isObject()).as("%s %s describes %d", method, path, status).isTrue();
    ObjectNode schema = described.deepCopy();
    schema.set("components", document.get("components"));
    SchemaRegistry schemas = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
    assertThat(schemas.getSchema(schema).validate(body)).as("%s %s", method, path).isEmpty();
  }
}
