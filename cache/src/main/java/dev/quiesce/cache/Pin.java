package dev.quiesce.cache;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import org.jspecify.annotations.Nullable;

/** What a miss returns: an entry whose cell stays open until this is closed, even if it is evicted. For one thread. */
final class Pin<K, V> implements AutoCloseable {
    final Entry<K, V> entry;
    private final Table<K, V> table;
    private @Nullable Guard guard;

    Pin(Table<K, V> table, Entry<K, V> entry) {
        this.table = table;
        this.entry = entry;
    }

    Reloadable<V> cell() {
        return entry.cell();
    }

    /**
     * Returns the value inside a guard, which closes with this. The pin alone would keep it open, but the guard makes a
     * miss behave as a hit does: it is how a wait that the caller holds up is found out.
     */
    @SuppressWarnings("MustBeClosedChecker")
    V valueToRead(ReclamationDomain domain, Qsbr qsbr) {
        if (qsbr.isOffline()) {
            return entry.value();
        }
        Guard opened = domain.enter();
        guard = opened;
        return entry.cell().get(opened);
    }

    /** Ends a pin that opened no guard. Others wait for this thread, so it must not meet a disposer that hangs. */
    void closeWithoutHelping() {
        table.unpin(entry);
        if (table.hasDue() && !table.retirer.reclaimElsewhere()) {
            table.retirer.retireDue();
        }
    }

    @Override
    public void close() {
        try {
            if (guard != null) {
                guard.close();
            }
        } finally {
            table.unpin(entry);
            table.retirer.retireDue();
        }
    }
}
