package dev.quiesce.testing.provider;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainStats;
import dev.quiesce.support.base.Identity;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Who holds what, and what has been retired: all of a checked domain's state, under one lock that never covers a
 * user's code.
 *
 * <p>These are hazard pointers with exact books. A retirement waits for the holds that its object has at that moment,
 * and for no later one: a reader that arrives later has found an unlinked object, which no strategy need protect. The
 * lock orders a hold and a retirement. If the hold is first the retirement counts it, and otherwise the reader's second
 * load sees the unlink.
 *
 * <p>Under "checked-rcu" each guard also has, from its start, one hold on {@link #EVERYTHING}, for which every retirement waits.
 */
final class Ledger {
    /** Stands for every object and handle. */
    private static final Object EVERYTHING = new Object();

    /** A hazard number that no guard reaches by counting its own. */
    private static final long SLOT_OF_EVERYTHING = Long.MIN_VALUE;

    final boolean protectsAll;
    private final String name;
    private final Set<CheckedGuard> guards = new LinkedHashSet<>();
    private final Map<Object, Set<Hold>> holdsByKey = new HashMap<>();
    private final Set<Retirement> pending = new HashSet<>();

    /** Where each object that counts as retired was retired. */
    private final Map<Object, Call> retiredAt = new HashMap<>();

    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();
    private long retired;
    private long failed;
    private long pendingBytes;
    private boolean closed;

    /** One guard's protection of one object or handle. */
    static final class Hold {
        private final Object key;
        private final List<Retirement> heldUp = new ArrayList<>();

        /** Null for a lease's. */
        private @Nullable Thread owner;

        /** Keeps the key from being cleared, after which it would equal no other. */
        @SuppressWarnings("unused")
        private final @Nullable Object object;

        Hold(Object object) {
            this.key = new Identity(object);
            this.object = object;
        }

        Hold(long handle) {
            this.key = handle;
            this.object = null;
        }
    }

    Ledger(String name, boolean protectsAll) {
        this.protectsAll = protectsAll;
        this.name = name;
    }

    synchronized void open(CheckedGuard guard) {
        if (closed) {
            throw new IllegalStateException("Domain " + name + " is closed, and takes no new readers");
        }
        guards.add(guard);
        if (protectsAll) {
            hold(guard, SLOT_OF_EVERYTHING, new Hold(EVERYTHING));
        }
    }

    /** Returns the open guards, oldest first. */
    synchronized List<CheckedGuard> guards() {
        return List.copyOf(guards);
    }

    /** Puts {@code hold}, or nothing, under one of the guard's hazard numbers. Returns what that alone held up. */
    synchronized List<Retirement> hold(CheckedGuard guard, long slot, @Nullable Hold hold) {
        guard.requireUsable(); // Again, for another thread may have closed a lease.
        Hold previous;
        if (hold == null) {
            previous = guard.holds.remove(slot);
        } else {
            hold.owner = guard.owner;
            holdsByKey.computeIfAbsent(hold.key, key -> new HashSet<>()).add(hold);
            previous = guard.holds.put(slot, hold);
        }
        return previous == null ? List.of() : release(List.of(previous));
    }

    /** Closes the guard if it is open, and returns what it alone held up. */
    synchronized List<Retirement> close(CheckedGuard guard) {
        guards.remove(guard);
        guard.closed = true; // Pairs with requireUsable.
        List<Retirement> safe = release(guard.holds.values());
        guard.holds.clear();
        return safe;
    }

    private List<Retirement> release(Iterable<Hold> holds) {
        List<Retirement> safe = new ArrayList<>();
        for (Hold hold : holds) {
            Set<Hold> ofKey = requireNonNull(holdsByKey.get(hold.key));
            ofKey.remove(hold);
            if (ofKey.isEmpty()) {
                holdsByKey.remove(hold.key);
            }
            for (Retirement retirement : hold.heldUp) {
                if (--retirement.holds == 0) {
                    safe.add(retirement);
                }
            }
        }
        return safe;
    }

    /**
     * Accepts a retirement, or throws and changes nothing. Returns whether it is safe at once.
     *
     * @param object what is retired, or null for a handle
     */
    synchronized boolean retire(Retirement retirement, @Nullable Object object, boolean fromDisposer) {
        if (closed && !fromDisposer) {
            throw new IllegalStateException("Domain " + name + " is closed, so the caller keeps what it retired");
        }
        if (object != null) {
            remember(object);
        }
        for (Hold hold : holdsOn(retirement.key)) {
            hold.heldUp.add(retirement);
            retirement.holds++;
        }
        pending.add(retirement);
        retired++;
        pendingBytes += retirement.bytes;
        return retirement.holds == 0;
    }

    private Set<Hold> holdsOn(Object key) {
        return holdsByKey.getOrDefault(protectsAll ? new Identity(EVERYTHING) : key, Set.of());
    }

    /** See {@link dev.quiesce.support.Checking#isProtectedTooLate}. A lease may be this thread's, and so excuses it. */
    synchronized boolean isProtectedTooLate(Long handle) {
        boolean retiredAndHeld = false;
        boolean late = false;
        for (Hold hold : holdsOn(handle)) {
            boolean inTime = hold.heldUp.stream().anyMatch(retirement -> handle.equals(retirement.key));
            boolean mine = hold.owner == Thread.currentThread();
            if (inTime && (mine || hold.owner == null)) {
                return false;
            }
            retiredAndHeld |= inTime;
            late |= mine;
        }
        return retiredAndHeld && late;
    }

    private void remember(Object object) {
        for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
            retiredAt.remove(gone);
        }
        Call earlier = retiredAt.putIfAbsent(new Identity(object, collected), new Call("retire"));
        if (earlier != null) {
            throw new IllegalStateException(
                    "This " + object.getClass().getName() + " is already retired, and would be disposed twice. Only"
                            + " the thread that unlinked it may retire it; if it comes from a pool, retire it with a"
                            + " disposer",
                    earlier);
        }
    }

    /** Returns where the object was retired, or null if it does not count as retired. */
    synchronized @Nullable Call retiredAt(Object object) {
        return retiredAt.get(new Identity(object));
    }

    synchronized void beginDisposal(Retirement retirement) {
        if (retirement.reusable) {
            retiredAt.remove(retirement.key);
        }
    }

    synchronized void endDisposal(Retirement retirement, boolean threw) {
        pending.remove(retirement);
        pendingBytes -= retirement.bytes;
        failed += threw ? 1 : 0;
    }

    /** Returns a future that completes when all that is pending now has been disposed. */
    synchronized CompletableFuture<Void> whenPendingDisposed() {
        return CompletableFuture.allOf(
                pending.stream().map(retirement -> retirement.disposed).toArray(CompletableFuture<?>[]::new));
    }

    /** Closes the domain if no guard is open. Returns the open guards, oldest first. */
    synchronized List<CheckedGuard> tryClose() {
        closed |= guards.isEmpty();
        return guards();
    }

    synchronized boolean isClosed() {
        return closed;
    }

    synchronized Optional<Duration> oldestPendingAge() {
        long now = System.nanoTime();
        return pending.stream()
                .map(retirement -> Duration.ofNanos(now - retirement.retiredAtNanos))
                .max(Duration::compareTo);
    }

    synchronized DomainStats stats() {
        return new DomainStats(retired, retired - pending.size(), failed, pendingBytes, guards.size());
    }
}
