package dev.quiesce.engine.dispose;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.Retirable;
import dev.quiesce.support.Retired;
import dev.quiesce.support.RetiredHandle;
import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.LongConsumer;

/** Makes the entry of an object or handle that is retired, and disposes of it. */
public final class Entries {
    private static final VarHandle DISPOSER =
            Handles.field(MethodHandles.lookup(), Retired.class, "disposer", Object.class);

    private Entries() {}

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
        Retired entry = new RetiredHandle(handle);
        entry.disposer = requireNonNull(disposer, "disposer");
        entry.bytes = requireSize(bytes);
        return entry;
    }

    private static long requireSize(long bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + bytes);
        }
        return bytes;
    }

    private static Retired claimEmbedded(Retirable<?> owner, Object disposer) {
        Retired entry = requireNonNull(Retired.embedded).apply(owner);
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

    /** Returns the handle, which means something only if the entry has no object. */
    public static long handleOf(Retired entry) {
        return entry instanceof RetiredHandle retired ? retired.handle : 0;
    }

    /** Frees the entry first, because the disposer may recycle the object to a thread that retires it at once. */
    @SuppressWarnings("unchecked") // The factories matched the disposer to the object.
    static void dispose(Retired entry) throws Exception {
        Object disposer = requireNonNull(entry.disposer);
        Object object = entry.object;
        free(entry);
        if (object == null) {
            ((LongConsumer) disposer).accept(handleOf(entry));
        } else {
            ((Disposer<Object>) disposer).dispose(object);
        }
    }

    /** Lets an embedded entry be claimed again. */
    public static void free(Retired entry) {
        entry.next = null;
        DISPOSER.setRelease(entry, (Object) null); // Pairs with claimEmbedded.
    }
}
