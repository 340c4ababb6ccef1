package dev.quiesce.benchmarks.results;

import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;

/** Something that the user can put right. Its message is the one line that they see. */
public final class UsageException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UsageException(String message) {
        super(message.replaceAll("\\R", " "));
    }

    /** Says that {@code name} is not a {@code kind}, and lists those that are. */
    public static UsageException unknown(String kind, String name, Collection<String> valid) {
        return new UsageException("Unknown " + kind + " \"" + name + "\"; "
                + (valid.isEmpty() ? "there is none here" : "choose from: " + String.join(", ", valid)));
    }

    /** Says why {@code action}, such as "read", failed on {@code file}. */
    public static UsageException cannot(String action, Path file, IOException cause) {
        return new UsageException("Cannot " + action + " " + file + ": " + reason(cause));
    }

    private static String reason(IOException cause) {
        if (cause instanceof NoSuchFileException) {
            return "no such file";
        } else if (cause instanceof AccessDeniedException) {
            return "permission denied";
        } else if (cause instanceof FileAlreadyExistsException) {
            return "a file is in the way";
        } else if (cause instanceof CharacterCodingException) {
            return "it is neither UTF-8 nor UTF-16 text; save it again as UTF-8";
        } else if (cause instanceof FileSystemException failure && failure.getReason() != null) {
            return failure.getReason();
        }
        return String.valueOf(cause.getMessage());
    }
}
