package dev.quiesce.stress.collections;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Cohort;
import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.Retired;
import dev.quiesce.support.cell.Cell;
import dev.quiesce.support.cell.Host;
import java.lang.reflect.Method;
import java.util.function.LongConsumer;

/** What a twin calls in place of the domain: the disposer, with no regard for readers. */
public final class AtOnce {
    private AtOnce() {}

    /** Stands in for {@link ReclamationDomain#retire(Object, Disposer)}. */
    public static <T> void retire(ReclamationDomain bypassed, T node, Disposer<? super T> disposer) throws Exception {
        disposer.dispose(node);
    }

    /** Stands in for {@link Host#retire}. */
    @SuppressWarnings("unchecked") // The container matched the disposer to the object.
    public static void retire(Host bypassed, Retired entry, boolean pressing) throws Exception {
        ((Disposer<Object>) requireNonNull(entry.disposer)).dispose(requireNonNull(entry.object));
    }

    /** Stands in for {@link Cohort#retireHandle(long, LongConsumer, long)}. */
    public static void retireHandle(Cohort bypassed, long handle, LongConsumer disposer, long bytes) {
        disposer.accept(handle);
    }

    /** Stands in for {@link Cell#discard}, and closes a value that is held. */
    public static void discard(Cell<?> cell) throws ReflectiveOperationException {
        if (cell.holdCount() > 0) {
            Method dispose = Cell.class.getDeclaredMethod("dispose");
            dispose.setAccessible(true);
            dispose.invoke(cell);
        }
        cell.discard();
    }
}
