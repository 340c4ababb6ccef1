package dev.quiesce.support.cell;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Retained;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The heart of each container's {@code readAsync}. */
public final class Stages {
    private Stages() {}

    /**
     * Applies {@code use} to the held value, and closes {@code held} when the stage that it returns completes. Then it
     * completes {@code result} as that stage did, or with what {@code use} threw.
     */
    public static <T, R extends @Nullable Object> void holdUntilDone(
            Retained<T> held, Function<? super T, ? extends CompletionStage<R>> use, CompletableFuture<R> result) {
        CompletionStage<R> stage;
        try {
            stage = requireNonNull(use.apply(held.get()), "use returned null instead of a stage");
        } catch (Throwable failure) {
            held.close();
            result.completeExceptionally(failure);
            return;
        }
        // If this runs out of memory the work is under way, so the hold must stay, and be reported as dropped.
        var unused = stage.handle((value, failure) -> {
            held.close(); // First, for what depends on the result may wait for the disposal.
            return failure == null ? result.complete(value) : result.completeExceptionally(failure);
        });
    }
}
