package dev.quiesce.support.cell;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.Retired;
import dev.quiesce.support.RetiredHandle;
import dev.quiesce.support.background.BlockingTasks;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a container needs of its domain, beyond the public API. The engine has its own host, and {@link AdaptedHost} makes
 * one of any other domain.
 *
 * <p>A container that has unlinked something has nobody to hand it back to. So the three methods that take an entry never
 * refuse it, even if the domain has closed, never throw, and lose nothing if the heap is full. The caller makes the entry
 * and makes sure of {@link Headroom} before it changes anything. Any thread may call any method.
 */
public abstract class Host {
    private final ReclamationDomain domain;
    private final DomainOptions options;
    private final String owner;

    protected Host(ReclamationDomain domain, DomainOptions options) {
        this.domain = domain;
        this.options = options;
        this.owner = "domain " + domain.name();
    }

    /** Returns a host for the domain. A container asks once, and keeps it. */
    public static Host of(ReclamationDomain domain) {
        return domain instanceof Hosted hosted ? hosted.host() : new AdaptedHost(domain);
    }

    public final ReclamationDomain domain() {
        return domain;
    }

    /** Returns the domain's options, as far as they are known. */
    public final DomainOptions options() {
        return options;
    }

    /** Returns the domain's name as it stands in the middle of a sentence. */
    public final String owner() {
        return owner;
    }

    /**
     * Returns an entry for an object of the user's, which the caller must go on to retire. If somebody else has retired
     * the object, and the domain can tell, that is logged: either here, and the result is null, or in {@link #retire}.
     */
    public <T> @Nullable Retired entryFor(T object, Disposer<? super T> disposer) {
        Retired entry = new Retired(object);
        entry.disposer = disposer;
        return entry;
    }

    protected final void reportRetiredTwice(IllegalStateException refusal) {
        Log.errorQuietly(
                "An object that a collection of {} owns is already retired; leave that to the collection",
                owner,
                refusal);
    }

    /**
     * Has the entry disposed after the guards that can reach its object. Past a threshold the caller helps to reclaim, so
     * it must hold no lock.
     *
     * @param pressing whether to help even below the thresholds
     */
    public abstract void retire(Retired entry, boolean pressing);

    /** As {@link #retire}, but runs no disposer. With background reclamation off, a later call or wait does the work. */
    public abstract void accept(Retired entry);

    /**
     * Has an entry that no guard can reach disposed in the background, within a tick. With background reclamation off
     * the caller disposes of it, so it must hold no lock.
     */
    public abstract void dispose(Retired entry);

    /** As the domain's own {@code retire}, which may refuse, but {@link #isInsideDisposer} will know the disposer. */
    public abstract <T> void retireOrThrow(T object, Disposer<? super T> disposer, long bytes);

    /** The same for a handle whose entry the caller has made. The engine then allocates nothing, and waits for no lock. */
    public abstract void retireOrThrow(RetiredHandle entry);

    /** Disposes of an object that was never published, on this thread, and reports what the disposer throws. */
    public abstract <T> void disposeRefused(T object, Disposer<? super T> disposer);

    /** Starts on the entries of {@link #dispose} now, because somebody waits for one. It is cheap to call again. */
    public abstract void hurry();

    /** Disposes here of what {@link #dispose} has queued, and of what waits behind a slow disposer. Never throws. */
    public abstract void helpToDispose();

    /** Returns how many retirements must share a scan of the readers, for it to cost each about as much as a write. */
    public int retirementsPerScan() {
        return 0;
    }

    /** Returns whether this thread is outside the domain's guards and disposers, where a wait on it could never end. */
    public abstract boolean mayWait();

    /** Returns whether this thread is running a disposer that it was given through a host of this domain. */
    public abstract boolean isInsideDisposer();

    /**
     * Keeps this thread from holding up reclamation while it blocks, if it is online under qsbr and in no guard. If this
     * returns true, the caller must later call {@link #goOnline}.
     */
    public abstract boolean goOffline();

    /** Undoes {@link #goOffline}. */
    public abstract void goOnline();

    /** Reclaims, offline, until the condition holds. It keeps the interrupt flag. The caller {@link #mayWait}. */
    public abstract void await(BooleanSupplier condition);

    /**
     * As {@link #await(BooleanSupplier)}, but returns false after {@code timeout}. Where it can, it leaves disposers to
     * a background thread, which may test the condition too.
     */
    public abstract boolean await(BooleanSupplier condition, Duration timeout) throws InterruptedException;

    /** Starts a task that may block on {@link BlockingTasks}. Returns false, and never runs it, if there is no thread. */
    @CanIgnoreReturnValue
    public final boolean execute(Runnable task) {
        try {
            BlockingTasks.execute(task);
            return true;
        } catch (OutOfMemoryError | SecurityException noThread) {
            return false;
        }
    }
}
