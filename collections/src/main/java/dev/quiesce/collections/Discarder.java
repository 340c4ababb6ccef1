package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.Retired;
import dev.quiesce.support.cell.Host;

/**
 * Sees to the disposal of what a collection has unlinked. By then there is no caller to hand it back to, so unlike
 * {@link ReclamationDomain#retire} this cannot refuse, even if the domain has been closed.
 */
final class Discarder<T> {
    /** Stands for elements that need no disposal, which are then not retired at all. */
    static final Disposer<Object> NOTHING = element -> {};

    private final Host host;
    private final Disposer<? super T> disposer;

    Discarder(ReclamationDomain domain, Disposer<? super T> disposer) {
        Errors.requireCurrentApi();
        this.host = Host.of(domain);
        this.disposer = requireNonNull(disposer, "disposer");
    }

    /** If this throws, for want of memory, the object has not been taken. */
    void discard(T object, long bytes) {
        Retired entry = disposer == NOTHING ? null : host.entryFor(object, disposer);
        if (entry != null) {
            entry.bytes = bytes;
            host.retire(entry, false);
        }
    }
}
