package dev.quiesce;

import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.util.IdentityHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Counts the holds on each value of a {@link Reloadable}, and disposes of a value when its last hold ends.
 *
 * <p>Each time that a value is made current it gets a new hold, which is what guards protect and what is retired. Each
 * {@link Retained} has one too, retired only if it is the last, so that every disposer runs in the domain. A hold stays
 * due until the domain accepts it: an error only puts that off. The monitor guards all state, and no user's code.
 */
final class Ledger<T> {
    static final String DROPPED = "A Retained was dropped unclosed, so its value stays open; close every Retained";

    final Account all = new Account(); // Has one hold for each value not yet disposed.
    final AtomicReference<@Nullable Hold> current = new AtomicReference<>();
    private final IdentityHashMap<T, Account> accounts = new IdentityHashMap<>(1);
    private final ReclamationDomain domain;
    private final Disposer<? super T> disposer;
    private @Nullable Hold due;

    // The holds of open Retaineds. They link to each other, so that no error can strike halfway through a change.
    private @Nullable Hold newestRetained;
    private int retainCount;

    Ledger(ReclamationDomain domain, T first, Disposer<? super T> disposer) {
        this.domain = domain;
        this.disposer = disposer;
        link(first);
    }

    synchronized Retained<T> retain() {
        Hold linked = current.get();
        if (linked == null || domain.isClosed()) {
            throw closed();
        }
        Handle handle = new Handle(linked);
        Hold hold = handle.hold;
        hold.older = newestRetained;
        if (newestRetained != null) {
            newestRetained.newer = hold;
        }
        newestRetained = hold;
        retainCount++;
        hold.account.holds++;
        return handle;
    }

    /** Returns null, having changed nothing, if closed or if the current value is not the one expected. */
    synchronized @Nullable CompletableFuture<Void> replace(@Nullable T expected, T next) {
        Hold old = current.get();
        if (old == null || domain.isClosed() || (expected != null && old.value != expected)) {
            return null;
        } else if (old.value == next) {
            return CompletableFuture.completedFuture(null);
        }
        CompletableFuture<Void> disposed = old.account.settled.copy();
        link(next);
        makeDue(old);
        return disposed;
    }

    private void link(T value) {
        Hold hold = new Hold(value, accounts.getOrDefault(value, new Account()), null);
        all.holds += accounts.put(value, hold.account) == null ? 1 : 0;
        hold.account.holds++;
        current.set(hold); // Pairs with protect: the unlink of the old hold, which must precede its retirement.
    }

    synchronized void unlink() {
        makeDue(current.getAndSet(null)); // Pairs with protect, as in link.
    }

    private synchronized void makeDue(@Nullable Hold hold) {
        if (hold != null) {
            hold.nextDue = due;
            due = hold;
        }
    }

    private synchronized @Nullable Hold takeDue() {
        Hold hold = due;
        due = hold == null ? null : hold.nextDue;
        return hold;
    }

    synchronized boolean hasDue() {
        return due != null;
    }

    /** Retires the holds that are due. If it throws, the rest stay due. */
    void retireDue() {
        for (Hold hold = takeDue(); hold != null; hold = takeDue()) {
            try {
                retire(hold);
            } catch (RuntimeException | Error failure) {
                makeDue(hold); // It needs no memory, and no more stack than takeDue did.
                throw failure;
            }
        }
    }

    /** As {@link #retireDue}, for a call that has taken effect: to throw would tell its caller that it had not. */
    void tryRetireDue() {
        try {
            retireDue();
        } catch (VirtualMachineError exhausted) {
            // The next write, release or close does it.
        }
    }

    private void retire(Hold hold) {
        try {
            domain.retire(hold);
        } catch (IllegalStateException closed) { // Its barrier now waits for the guards that are still open.
            var unused = domain.barrierAsync().thenRun(() -> closeOrLog(hold));
        }
    }

    /** Disposes of a value that came too late, unless it is ours already, and returns the error for its caller. */
    IllegalStateException refuse(T value) {
        synchronized (this) {
            if (accounts.containsKey(value)) {
                return closed();
            }
        }
        closeOrLog(() -> disposer.dispose(value));
        return closed();
    }

    private static void closeOrLog(AutoCloseable resource) {
        try {
            resource.close();
        } catch (Throwable failure) {
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            LoggerFactory.getLogger("dev.quiesce").error("A Reloadable's disposer failed after closing", failure);
        }
    }

    /** Gives up on each value whose {@link Retained} was dropped, and returns how many are open. */
    int sweep() {
        Hold dropped = null;
        int found;
        int open;
        synchronized (this) {
            found = retainCount;
            for (Hold hold = newestRetained, older; hold != null; hold = older) {
                older = hold.older;
                boolean collected = hold.refersTo(null);
                if (hold.closed) { // Pairs with Handle.close, which may have run out of stack.
                    release(hold);
                } else if (collected) {
                    hold.account.dropped = true;
                    release(hold);
                    dropped = hold;
                }
            }
            open = retainCount;
        }
        if (dropped != null) {
            LoggerFactory.getLogger("dev.quiesce").warn("{}. It is a {}", DROPPED, dropped.value.getClass());
        }
        if (open < found) {
            tryRetireDue();
        }
        return open;
    }

    /** Ends a Retained's hold, unless that has been done. It makes no call, so it cannot fail once it has begun. */
    private synchronized void release(Hold hold) {
        if (hold.newer != null) {
            hold.newer.older = hold.older;
        } else if (hold == newestRetained) {
            newestRetained = hold.older;
        } else {
            return;
        }
        if (hold.older != null) {
            hold.older.newer = hold.newer;
        }
        hold.newer = null;
        hold.older = null;
        retainCount--;
        if (hold.account.holds > 1) {
            hold.account.holds--;
        } else {
            hold.nextDue = due;
            due = hold;
        }
    }

    IllegalStateException closed() {
        return new IllegalStateException("This Reloadable" + (domain.isClosed() ? "'s domain" : "") + " is closed");
    }

    static final class Account {
        final CompletableFuture<Void> settled = new CompletableFuture<>();
        int holds;
        boolean dropped;

        boolean settle() {
            return dropped ? settled.completeExceptionally(new IllegalStateException(DROPPED)) : settled.complete(null);
        }
    }

    private final class Handle implements Retained<T> {
        final Hold hold;

        Handle(Hold linked) {
            hold = new Hold(linked.value, linked.account, this);
        }

        @Override
        public T get() {
            if (hold.closed) {
                throw new IllegalStateException("This Retained is closed; retain the value again");
            }
            return hold.value;
        }

        @Override
        public void close() {
            try {
                hold.closed = true; // First, with no call: if the rest overflows the stack, a sweep does it.
                release(hold);
            } finally {
                Reference.reachabilityFence(this); // Or a sweep could find us collected and not yet closed.
            }
            tryRetireDue();
        }
    }

    /**
     * Watches its {@link Retained}, if it has one. The domain closes it. A weak reference would be cleared while the
     * finalizer of the Retained's owner could still use and close it.
     */
    final class Hold extends PhantomReference<@Nullable Object> implements AutoCloseable {
        final T value;
        final Account account;
        private volatile boolean closed;
        private @Nullable Hold older;
        private @Nullable Hold newer;
        private @Nullable Hold nextDue;

        Hold(T value, Account account, @Nullable Retained<T> handle) {
            super(handle, null);
            this.value = value;
            this.account = account;
        }

        @Override
        public void close() throws Exception {
            synchronized (Ledger.this) {
                if (--account.holds > 0) {
                    return;
                }
                accounts.remove(value); // First, for the disposer may pool it for a thread that sets it again.
            }
            try {
                if (!account.dropped) {
                    disposer.dispose(value);
                }
            } finally {
                settle(account);
            }
        }
    }

    private void settle(Account account) {
        account.settle();
        synchronized (this) {
            all.dropped |= account.dropped;
            if (--all.holds > 0) {
                return;
            }
        }
        all.settle();
    }
}
