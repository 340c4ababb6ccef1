package dev.quiesce.support;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.Retirable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One object or handle that awaits disposal: a link in the engine's lists, which own its public fields. */
public class Retired {
    private static final VarHandle DISPOSER = findDisposer();

    /** Set by Retirable's initializer, and so before there is any Retirable to ask about. */
    private static @Nullable Function<Retirable<?>, Retired> embedded;

    /** Null for a handle. */
    private final @Nullable Object object;

    /** A Disposer for an object, or a LongConsumer for a handle. Null while an embedded entry is free. */
    private @Nullable Object disposer;

    private long bytes;

    /** The epoch that was begun after this was unlinked. Until it has one, its height in the inbox's stack. */
    public long stamp;

    /** Once it has an epoch: the {@link System#nanoTime} of the first retirement that was stamped with it. */
    public long since;

    public @Nullable Retired next;

    /** Creates a free entry, as a {@link Retirable} does to embed it. */
    public Retired(@Nullable Object object) {
        this.object = object;
    }

    public static void findEmbeddedWith(Function<Retirable<?>, Retired> finder) {
        embedded = finder;
    }

    /** Returns an entry for the object. If the caller cannot then have it disposed, it must {@link #free} it. */
    public static <T> Retired ofObject(T object, Disposer<? super T> disposer, long bytes) {
        requireNonNull(object, "Cannot retire null; skip the call when there was no old value");
        requireNonNull(disposer, "disposer");
        requireSize(bytes);
        Retired entry =
                object instanceof Retirable<?> retirable ? claimEmbedded(retirable, disposer) : of(object, disposer);
        entry.bytes = bytes;
        return entry;
    }

    /** Returns a new entry even for a {@link Retirable}, for a container that may retire one value more than once. */
    public static <T> Retired of(T object, Disposer<? super T> disposer) {
        Retired entry = new Retired(object);
        entry.disposer = disposer;
        return entry;
    }

    public static Retired ofHandle(long handle, LongConsumer disposer, long bytes) {
        Retired entry = new Handle(handle);
        entry.disposer = requireNonNull(disposer, "disposer");
        entry.bytes = requireSize(bytes);
        return entry;
    }

    /** Returns a size that was given to retire, or throws. */
    public static long requireSize(long bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + bytes);
        }
        return bytes;
    }

    private static Retired claimEmbedded(Retirable<?> owner, Object disposer) {
        Retired entry = requireNonNull(embedded).apply(owner);
        if (entry.object != owner) {
            entry = new Retired(owner); // A clone shares the entry of its original.
        }
        // Pairs with free(): the last reclaimer has finished with the fields that we now overwrite.
        if (!DISPOSER.compareAndSet(entry, (Object) null, disposer)) {
            throw new IllegalStateException("This " + owner.getClass().getName()
                    + " is already retired; it may be retired again only after it has been disposed");
        }
        return entry;
    }

    /** Returns the object, or null if this is a handle. */
    public final @Nullable Object object() {
        return object;
    }

    /** Returns the handle; meaningful only if there is no object. */
    public final long handle() {
        return this instanceof Handle entry ? entry.value : 0;
    }

    public final long bytes() {
        return bytes;
    }

    /** Frees the entry first, because the disposer may recycle the object to a thread that retires it at once. */
    @SuppressWarnings("unchecked") // The factories matched the disposer to the object.
    public final void dispose() throws Exception {
        Object action = requireNonNull(disposer);
        free();
        if (object == null) {
            ((LongConsumer) action).accept(handle());
        } else {
            ((Disposer<Object>) action).dispose(object);
        }
    }

    /** Lets an embedded entry be claimed again. */
    public final void free() {
        next = null;
        DISPOSER.setRelease(this, (Object) null); // Pairs with claimEmbedded.
    }

    private static VarHandle findDisposer() {
        try {
            return MethodHandles.lookup().findVarHandle(Retired.class, "disposer", Object.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No field disposer in Retired", e);
        }
    }

    private static final class Handle extends Retired {
        private final long value;

        Handle(long value) {
            super(null);
            this.value = value;
        }
    }
}
