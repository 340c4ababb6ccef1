package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.cell.AdaptedHost;
import dev.quiesce.support.cell.Host;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Hands unlinked entries to the domain, and keeps closing from holding up misses.
 *
 * <p>The domain closes values in the background, at its next tick. This hurries it when a miss waits or soon would. While
 * misses wait, it also looks once a tick at how closing goes. If that is slow, it adds threads. If nothing has closed for a
 * while, it <i>writes off</i> what is closing: it stops counting on those places, so that other values are evicted.
 *
 * <p>With background reclamation off, whoever hands an entry over runs its disposer. A caller with a time limit leaves that
 * to the shared threads, and they also carry on for one that meets a disposer that hangs.
 */
final class Closer<K, V> {
    /** Misses wait while this many values are closing, beyond the most that the cache has held at once. */
    static final int LONGEST_BACKLOG = 256;

    /** Enough closes to be worth waking a thread for, and early enough that it starts before the backlog is full. */
    private static final int BATCH = 64;

    private static final int MOST_HELPERS = 64;

    /** What a thread must do for the closer when it has released the lock. */
    enum Work {
        NONE,
        HAND_OVER,
        HURRY,
        DELEGATE
    }

    private final Table<K, V> table;
    private final Host host;
    private final boolean inBackground;
    private final long stallNanos;
    private final Disposer<? super V> disposer;
    private final @Nullable BiConsumer<? super K, ? super RemovalReason> listener;
    private final Chore watch;
    private final Chore delegate;
    private final AtomicInteger helpers = new AtomicInteger();

    /** A stack of what has yet to be handed over. Guarded by this, since it is emptied without the lock. */
    private @Nullable Departure<K, V> toDiscard;

    // Guarded by the lock.
    private Work work = Work.NONE;
    private int closing;
    private int countedOn;
    private int round;
    private int closedSinceLook;
    private long mostCached;
    private boolean watching;
    private long progressAt;

    Closer(ResourceCache.Builder<K, V> settings, Table<K, V> table) {
        this.table = table;
        this.host = table.host;
        this.inBackground = host.options().backgroundReclaim();
        this.stallNanos = settings.stall.toNanos();
        this.disposer = settings.disposer;
        this.listener = settings.removalListener;
        this.watch = new Chore(host.owner(), this::look);
        this.delegate = new Chore(host.owner(), this::handOverAll);
    }

    /** Runs the user's disposer, for the domain. */
    void dispose(Entry<K, V> entry) throws Exception {
        int[] stack = enterIfMemoryAllows(entry);
        try {
            disposer.dispose(entry.value());
        } catch (Exception | Error failure) {
            if (host instanceof AdaptedHost) { // Such a domain's own message cannot name the key.
                Log.warnQuietly("The disposer of {} failed: {}", entry.describe(), failure.toString());
            }
            throw failure;
        } finally {
            if (stack != null) {
                table.nesting.exit(stack);
            }
        }
    }

    private int @Nullable [] enterIfMemoryAllows(Entry<K, V> entry) {
        try {
            return table.nesting.enter(entry.id);
        } catch (OutOfMemoryError full) {
            return null; // The value must close all the same.
        }
    }

    /** Disposes of a value that nobody has seen, and for which there was no memory to make an entry. */
    void disposeRefused(V value) {
        host.disposeRefused(value, disposer);
    }

    /** Tells the listener. Hold no lock. */
    void report(K key, RemovalReason reason) {
        try {
            if (listener != null) {
                listener.accept(key, reason);
            }
        } catch (Throwable failure) {
            Log.errorQuietly("The removal listener of a ResourceCache failed for key {}", String.valueOf(key), failure);
        }
    }

    /** Does what {@link #takeWork} returned. Hold no lock. */
    void start(Work taken) {
        if (taken == Work.NONE || (taken == Work.DELEGATE && delegate.hurry())) {
            return;
        }
        handOverAll();
        if (taken == Work.HURRY && inBackground) {
            host.hurry();
        }
    }

    private boolean handOverAll() {
        for (Departure<K, V> next = pop(); next != null; next = pop()) {
            requireNonNull(next.entry).discard();
        }
        return false;
    }

    private @Nullable Departure<K, V> pop() {
        Departure<K, V> top;
        boolean more;
        synchronized (this) {
            top = toDiscard;
            if (top == null) {
                return null;
            }
            toDiscard = top.nextToDiscard;
            top.nextToDiscard = null;
            more = toDiscard != null;
        }
        if (more && !inBackground) {
            delegate.wakeAfter(stallNanos); // In case this one's disposer hangs.
        }
        return top;
    }

    private boolean look() {
        table.lock.lock();
        try {
            table.evictor.reviewMissed();
            watching = closing > 0 && table.loads.isAnyWaiting();
            if (watching) {
                long now = System.nanoTime();
                if (closedSinceLook > 0) {
                    progressAt = now;
                } else if (now - progressAt >= stallNanos) {
                    progressAt = now;
                    round++;
                    countedOn = 0;
                }
                if (closedSinceLook < closing) {
                    int wanted = Math.min(closing, MOST_HELPERS);
                    table.lock.afterUnlock(() -> addHelpers(wanted));
                }
                closedSinceLook = 0;
            }
            return watching;
        } finally {
            table.lock.unlock();
        }
    }

    /** Doubles the threads that close. Each ends when it finds nothing to do. */
    private void addHelpers(int wanted) {
        for (int more = helpers.get() + 1; more > 0 && helpers.get() < wanted; more--) {
            helpers.incrementAndGet();
            if (!host.execute(this::help)) {
                helpers.decrementAndGet();
                return;
            }
        }
    }

    private void help() {
        try {
            handOverAll();
            host.helpToDispose();
        } finally {
            helpers.decrementAndGet();
        }
    }

    // The rest need the lock.

    /** Has an entry that was just unlinked handed over, once the lock is released. */
    void discardLater(Departure<K, V> departure) {
        synchronized (this) {
            departure.nextToDiscard = toDiscard;
            toDiscard = departure;
        }
        require(Work.HAND_OVER);
    }

    /** Keeps this thread from running the disposers of what it has unlinked so far. */
    void spareThisThread() {
        if (!inBackground && work != Work.NONE) {
            work = Work.DELEGATE;
        }
    }

    /** Follows each addition to the policy. */
    void onCached() {
        mostCached = Math.max(mostCached, table.policy.size());
    }

    /** Counts a value that only its disposer now keeps open. */
    void onClosing(Departure<K, V> departure) {
        departure.round = round;
        closing++;
        countedOn++;

        if (closing >= Math.min(BATCH, table.places.free()) || table.loads.isAnyWaiting()) {
            hurry();
        }
    }

    void onClosed(Departure<K, V> departure) {
        closing--;
        countedOn -= departure.round == round ? 1 : 0;
        closedSinceLook++;
    }

    /** Has what is closing closed now, and watches over that while any miss waits. */
    void hurry() {
        if (closing == 0) {
            return;
        }
        require(Work.HURRY);
        if (!watching && table.loads.isAnyWaiting() && (inBackground || table.loads.mayWait())) {
            progressAt = System.nanoTime();
            closedSinceLook = 0;
            watching = true;
            watch.wake();
        }
    }

    /** Has the background try again soon what found the heap or the stack full. It needs neither memory nor the lock. */
    void retrySoon() {
        watch.wake();
    }

    private void require(Work more) {
        work = more.compareTo(work) > 0 ? more : work;
    }

    Work takeWork() {
        Work taken = work;
        if (taken != Work.NONE) {
            work = Work.NONE;
        }
        return taken;
    }

    /** Returns how many places should soon be free without another eviction. */
    int countedOn() {
        return countedOn;
    }

    boolean isFarBehind() {
        return closing >= LONGEST_BACKLOG + mostCached;
    }
}
