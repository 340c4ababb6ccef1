package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.cell.Host;
import dev.quiesce.support.cell.Owned;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The values that a {@link ResourceMap} has taken and not yet disposed. Knowing them lets the map refuse to take one twice,
 * which would dispose it twice, and under a reader. A value leaves in two steps: {@link #prepareExit}, which may fail,
 * before the map changes, and {@link #discard}, which cannot, after.
 */
final class OwnedValues<V> {
    /** Enough that writers of different keys seldom meet on one lock. */
    private static final int PARTS = 16;

    private final Owned<Owned.Claim> owned;
    private final Host host;
    private final Disposer<V> releaseAndDispose;
    private final ToLongFunction<? super V> bytes;

    OwnedValues(ReclamationDomain domain, Disposer<? super V> disposer, ToLongFunction<? super V> bytes) {
        requireNonNull(disposer, "disposer");
        this.bytes = requireNonNull(bytes, "bytes");
        Errors.requireCurrentApi();
        this.owned = new Owned<>(PARTS);
        this.host = Host.of(domain);
        this.releaseAndDispose = value -> {
            owned.release(value);
            disposer.dispose(value);
        };
    }

    void adopt(V value) {
        if (!owned.addIfAbsent(value, new Owned.Claim())) {
            throw new IllegalArgumentException("The map already owns this "
                    + value.getClass().getName()
                    + ", under another key or awaiting disposal; give each entry a value of its own");
        }
    }

    /** Gives an adopted value that never entered the map back to its caller. */
    void disown(V value) {
        owned.release(value);
    }

    /** Returns the entry with which to discard an adopted value, or null if somebody else has retired it. */
    @Nullable
    Retired prepareExit(V value) {
        return host.entryFor(value, releaseAndDispose);
    }

    /** Disposes of a value that is not in the map, once no guard protects it. Never throws. */
    void discard(V value, @Nullable Retired exit) {
        if (exit == null) {
            owned.release(value);
        } else {
            exit.bytes = weigh(value);
            host.retire(exit, false);
        }
    }

    /** Disposes of a value that was loaded and then seen by nobody, unless the map owns it. */
    void discardUnseen(V value) {
        if (owned.addIfAbsent(value, new Owned.Claim())) {
            discard(value, prepareExit(value));
        }
    }

    /** The size is only a hint, and no reason to lose the value. */
    private long weigh(V value) {
        try {
            return Math.max(0, bytes.applyAsLong(value));
        } catch (VirtualMachineError exhausted) {
            return 0;
        } catch (RuntimeException | Error failure) {
            Log.errorQuietly(
                    "The size function of a {} failed, so the value counts as 0 bytes", "ResourceMap", failure);
            return 0;
        }
    }
}
