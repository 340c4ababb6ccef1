package dev.quiesce.engine.reader;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.stress.model.Operations;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** The table of platform threads: it keeps every live one, and releases each dead one once. */
public final class TableOperations extends Operations {
    private final ThreadTable<Seat> table = new ThreadTable<>(Seat[]::new, seat -> seat.removals.incrementAndGet());
    private final List<Seat> live = new CopyOnWriteArrayList<>();
    private final List<Seat> dead = new CopyOnWriteArrayList<>();

    public void join() {
        operation(() -> {
            assertNull(table.find(Thread.currentThread()));
            Seat seat = table.add(Thread.currentThread(), new Seat());
            live.add(seat);
            assertTrue(List.of(table.members()).contains(seat), "a scan would miss this reader");
        });
    }

    public void find() {
        operation(() -> assertSame(
                Thread.currentThread(), table.find(Thread.currentThread()).owner()));
    }

    public void die() {
        operation(() -> dead.add(table.add(new StandIn(1), new Seat())));
    }

    /** The first thread to have joined dies. */
    public void exit() {
        operation(() -> {
            Seat seat = live.remove(0);
            seat.owner = new StandIn(2);
            dead.add(seat);
        });
    }

    public void sweep() {
        operation(table::sweep);
    }

    @Override
    protected void checkAtEnd() {
        assertEquals(live.size(), table.members().length);
        for (Seat seat : live) {
            assertSame(seat, table.find(seat.owner()));
            assertEquals(0, seat.removals.get());
        }
        dead.forEach(seat -> assertEquals(1, seat.removals.get()));
        assertTrue(Collections.disjoint(dead, Arrays.asList(table.index())), "the index keeps a dead thread");
    }

    private static final class Seat extends ThreadSeat {
        final AtomicInteger removals = new AtomicInteger();
    }
}
