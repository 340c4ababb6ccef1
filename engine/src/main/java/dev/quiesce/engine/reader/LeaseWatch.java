package dev.quiesce.engine.reader;

import dev.quiesce.Guard;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Notices a lease that was collected unclosed. It is reported but never released: a lease is unreachable as soon as no
 * code will call it again, which may be long before its holder has finished with what it protects.
 */
public final class LeaseWatch extends WeakReference<Guard> {
    private final String openedBy = Threads.describe(Thread.currentThread());
    private final AtomicBoolean settled = new AtomicBoolean();

    public LeaseWatch(Guard lease) {
        super(lease);
    }

    String openedBy() {
        return openedBy;
    }

    /** Notes that there is nothing to report, and returns whether this call was the first to do so. */
    public boolean settle() {
        return settled.compareAndSet(false, true);
    }

    void reportIfDropped(String domain) {
        if (refersTo(null) && settle()) {
            Log.warnQuietly(
                    "A lease of domain {}, opened by thread {}, was dropped unclosed. What it protects will"
                            + " never be disposed: close every lease, on failure paths too",
                    domain,
                    openedBy);
        }
    }
}
