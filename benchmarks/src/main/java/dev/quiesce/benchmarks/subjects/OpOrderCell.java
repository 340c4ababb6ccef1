package dev.quiesce.benchmarks.subjects;

import java.util.function.ToIntFunction;
import org.apache.cassandra.utils.concurrent.OpOrder;

/** Cassandra's {@link OpOrder}. */
final class OpOrderCell extends SharedWordCell {
    private final OpOrder order = new OpOrder();

    OpOrderCell(Payload first) {
        super(first);
    }

    @Override
    public int read(ToIntFunction<Payload> work) {
        try (OpOrder.Group group = order.start()) {
            return work.applyAsInt(current());
        }
    }

    @Override
    public void synchronize() {
        order.awaitNewBarrier();
    }
}
