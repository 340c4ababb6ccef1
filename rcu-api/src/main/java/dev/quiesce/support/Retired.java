package dev.quiesce.support;

import dev.quiesce.Retirable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The fields of one object's place in the engine's lists. They are here so that a {@link Retirable} or a cell can embed them. */
public class Retired {
    /** Set by Retirable's initializer, and so before there is any Retirable to ask about. */
    public static @Nullable Function<Retirable<?>, Retired> embedded;

    /** Null for a handle. */
    public final @Nullable Object object;

    /** A Disposer for an object, or a LongConsumer for a handle. Null while an embedded entry is free. */
    public @Nullable Object disposer;

    public long bytes;

    /** The epoch that was begun after this was unlinked. Until it has one, its height in the inbox's stack. */
    public long stamp;

    /** Once it has an epoch: the {@link System#nanoTime} of the first retirement that was stamped with it. */
    public long since;

    public @Nullable Retired next;

    public Retired(@Nullable Object object) {
        this.object = object;
    }

    /** Creates an entry that is its own object. */
    @SuppressWarnings("this-escape") // It only keeps the reference.
    protected Retired() {
        this.object = this;
    }

    /** Returns what to call the object in the log if its disposer fails, or null to say nothing of it. */
    public @Nullable String describe() {
        return null;
    }
}
