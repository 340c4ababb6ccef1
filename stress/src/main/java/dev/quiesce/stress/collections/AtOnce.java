package dev.quiesce.stress.collections;

import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import java.util.function.LongConsumer;

/** What a twin calls in place of the domain: the disposer, with no regard for readers. */
public final class AtOnce {
    private AtOnce() {}

    /** Stands in for {@link ReclamationDomain#retire(AutoCloseable)}. */
    public static void retire(ReclamationDomain bypassed, AutoCloseable resource) throws Exception {
        resource.close();
    }

    /** Stands in for {@link ReclamationDomain#retire(Object, Disposer)}. */
    public static <T> void retire(ReclamationDomain bypassed, T node, Disposer<? super T> disposer) throws Exception {
        disposer.dispose(node);
    }

    /** Stands in for {@link ReclamationDomain#retire(Object, Disposer, long)}. */
    public static <T> void retire(ReclamationDomain bypassed, T node, Disposer<? super T> disposer, long bytes)
            throws Exception {
        disposer.dispose(node);
    }

    /** Stands in for {@link ReclamationDomain#retireHandle}. */
    public static void retireHandle(ReclamationDomain bypassed, long handle, LongConsumer disposer) {
        disposer.accept(handle);
    }
}
