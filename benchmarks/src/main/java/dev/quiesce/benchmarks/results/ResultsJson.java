package dev.quiesce.benchmarks.results;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonDeserializer;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.Strictness;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The saved form of a run: {@link Results} as JSON, with a format version. */
public final class ResultsJson {
    /** Raised when an older reader would misread a file. A new field alone does not raise it. */
    private static final int FORMAT = 1;

    private static final String FORMAT_KEY = "quiesceResultsFormat";
    private static final Pattern PLACE = Pattern.compile(" at line \\d+ column \\d+");
    private static final Gson GSON = new GsonBuilder()
            .setPrettyPrinting()
            .disableHtmlEscaping()
            .setStrictness(Strictness.STRICT)
            .registerTypeAdapter(Role.class, (JsonDeserializer<Role>) (json, type, context) -> role(json))
            .create();

    private ResultsJson() {}

    /** Returns the text to save. */
    public static String render(Results results) {
        JsonObject saved = new JsonObject();
        saved.addProperty(FORMAT_KEY, FORMAT);
        GSON.toJsonTree(results).getAsJsonObject().asMap().forEach(saved::add);
        return GSON.toJson(saved) + "\n";
    }

    /**
     * Reads a saved run.
     *
     * @throws UsageException if the file is unreadable, damaged or of another format
     */
    public static Results read(Path file) {
        JsonObject saved = parse(file);
        JsonElement format = saved.get(FORMAT_KEY);
        if (!isCurrent(format)) {
            throw new UsageException(file + " has format " + format + ", and this version reads format " + FORMAT
                    + "; open it with the version that wrote it");
        }
        try {
            return GSON.fromJson(saved, Results.class);
        } catch (RuntimeException invalid) {
            throw new UsageException(file + " is damaged: " + rootMessage(invalid));
        }
    }

    private static JsonObject parse(Path file) {
        try {
            if (GSON.fromJson(decode(Files.readAllBytes(file)), JsonElement.class) instanceof JsonObject saved
                    && saved.has(FORMAT_KEY)) {
                return saved;
            }
            throw new UsageException(file + " is not a saved run; use the results.json that a run writes");
        } catch (IOException e) {
            throw UsageException.cannot("read", file, e);
        } catch (JsonParseException e) {
            throw new UsageException(file + " is damaged: it is not complete, valid JSON" + place(e));
        }
    }

    /** Other programs write the number again as 1.0, or as text. */
    private static boolean isCurrent(JsonElement format) {
        try {
            return format.isJsonPrimitive() && format.getAsBigDecimal().compareTo(BigDecimal.valueOf(FORMAT)) == 0;
        } catch (NumberFormatException notANumber) {
            return false;
        }
    }

    /** Gson skips the byte-order mark, if this leaves one. */
    private static String decode(byte[] bytes) throws CharacterCodingException {
        return encodingOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    }

    /** JSON starts with a byte-order mark or an ASCII character, so its first bytes show how it is encoded. */
    private static Charset encodingOf(byte[] bytes) {
        int start = bytes.length < Integer.BYTES ? -1 : ByteBuffer.wrap(bytes).getInt();
        int firstTwo = start >>> Short.SIZE;
        if (firstTwo == 0) {
            return Charset.forName("UTF-32BE");
        } else if ((start & 0xFFFF) == 0) {
            return Charset.forName("UTF-32LE");
        } else if (firstTwo == 0xFEFF || firstTwo <= 0xFF) {
            return StandardCharsets.UTF_16BE;
        } else if (firstTwo == 0xFFFE || (firstTwo & 0xFF) == 0) {
            return StandardCharsets.UTF_16LE;
        }
        return StandardCharsets.UTF_8;
    }

    private static Role role(JsonElement json) {
        return Stream.of(Role.values())
                .filter(role -> role.name().equalsIgnoreCase(json.getAsString().strip()))
                .findFirst()
                .orElseThrow(
                        () -> new JsonParseException("the role " + json + " is none of " + List.of(Role.values())));
    }

    private static String place(JsonParseException failure) {
        Matcher place = PLACE.matcher(rootMessage(failure));
        return place.find() ? place.group() : "";
    }

    private static String rootMessage(Throwable failure) {
        Throwable cause = failure.getCause();
        if (cause != null) {
            return rootMessage(cause);
        }
        String message = failure.getMessage();
        if (failure instanceof NumberFormatException && message != null) {
            return message.replace("For input string:", "a number was expected in place of");
        }
        return message == null ? "a value is null" : message.lines().findFirst().orElse("");
    }
}
