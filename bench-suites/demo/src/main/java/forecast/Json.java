package forecast;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonPrimitive;
import com.google.gson.Strictness;
import java.util.List;

/** A part of a request's body. Reading it as a type that it is not refuses the request. */
record Json(String name, JsonElement value) {
    private static final Gson STRICT = new GsonBuilder().setStrictness(Strictness.STRICT).create();

    static Json parse(String text) {
        try {
            return new Json("the body", STRICT.fromJson(text, JsonElement.class));
        } catch (JsonParseException e) {
            throw new Refusal(400, "the body is not JSON");
        }
    }

    boolean has(String field) {
        Refusal.unless(value != null && value.isJsonObject(), name + " must be an object");
        return value.getAsJsonObject().has(field);
    }

    Json get(String field) {
        Refusal.unless(has(field), field + " is required");
        return new Json(field, value.getAsJsonObject().get(field));
    }

    List<Json> items() {
        Refusal.unless(value.isJsonArray(), name + " must be an array");
        return value.getAsJsonArray().asList().stream().map(item -> new Json(name, item)).toList();
    }

    String text() {
        Refusal.unless(value instanceof JsonPrimitive primitive && primitive.isString(), name + " must be a string");
        return value.getAsString();
    }

    boolean flag() {
        Refusal.unless(value instanceof JsonPrimitive primitive && primitive.isBoolean(), name + " must be a boolean");
        return value.getAsBoolean();
    }

    int integer() {
        Refusal.unless(value instanceof JsonPrimitive primitive && primitive.isNumber(), name + " must be a number");
        try {
            return value.getAsBigDecimal().intValueExact();
        } catch (ArithmeticException | NumberFormatException e) {
            throw new Refusal(400, name + " must be a 32-bit integer");
        }
    }

    int integer(int min, int max) {
        int number = integer();
        Refusal.unless(min <= number && number <= max, name + " must be from " + min + " to " + max);
        return number;
    }
}
