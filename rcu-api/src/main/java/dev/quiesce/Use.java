package dev.quiesce;

import org.jspecify.annotations.Nullable;

/** Work on a value that stays open only for the length of the call, and so must not escape from it. */
@FunctionalInterface
public interface Use<T, R extends @Nullable Object, X extends Exception> {
    /** Does the work. What it returns or throws reaches the caller unchanged. */
    R apply(T value) throws X;
}
