package dev.quiesce.gc.support.control;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The options that concern the collector, already checked. Sizes are in bytes. */
public record Settings(
        long capacity,
        long nursery,
        long sliceBytes,
        boolean checking,
        @Nullable Consumer<Throwable> failureHandler) {}
