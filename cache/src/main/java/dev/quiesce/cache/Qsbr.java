package dev.quiesce.cache;

import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import org.jspecify.annotations.Nullable;

/**
 * Takes a thread offline while it waits or loads. Under qsbr an online thread holds up every disposal, as an open guard
 * would, and so a slow load would hold up other keys. Under any other strategy this does nothing.
 */
final class Qsbr {
    private final @Nullable RcuDomain domain;

    @SuppressWarnings("ThreadLocalUsage") // One for each cache: its value pins no class loader.
    private final ThreadLocal<@Nullable Boolean> offline = new ThreadLocal<>();

    Qsbr(ReclamationDomain domain) {
        this.domain = domain instanceof RcuDomain rcu && rcu.quiescentStateNeeded() ? rcu : null;
    }

    /** Returns whether this thread is inside {@link #runOffline}, where it must retain since it cannot open a guard. */
    boolean isOffline() {
        return domain != null && offline.get() != null;
    }

    /** Runs {@code work} offline, unless the thread is inside a guard, which must go on protecting. */
    <X extends Exception> void runOffline(Work<X> work) throws X {
        if (domain == null || isOffline()) {
            work.run();
            return;
        }
        offline.set(true);
        boolean wasOnline = false;
        try {
            wasOnline = tryGoOffline(domain);
            work.run();
        } finally {
            if (wasOnline) {
                domain.threadOnline();
            }
            offline.set(null);
        }
    }

    private static boolean tryGoOffline(RcuDomain domain) {
        try {
            domain.threadOffline();
            return true;
        } catch (IllegalStateException notOnlineOrInsideAGuard) {
            return false;
        }
    }

    interface Work<X extends Exception> {
        void run() throws X;
    }
}
