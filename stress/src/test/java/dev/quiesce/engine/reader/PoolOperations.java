package dev.quiesce.engine.reader;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.grace.EpochSeat;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.stress.model.Operations;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** The pool of seats: it lends each to one reader, and a scan finds every loan. */
public final class PoolOperations extends Operations {
    private final EpochClock domain = (EpochClock) Rcu.newDomain();

    /** They stand in for virtual threads, and all want the same cell. */
    private final List<Thread> borrowers = List.of(new StandIn(4096), new StandIn(8192), new StandIn(12288));

    private final SeatPool<EpochSeat> pool = new SeatPool<>(() -> new EpochSeat(domain));
    private final List<EpochSeat> kept = new CopyOnWriteArrayList<>();
    private final AtomicInteger turn = new AtomicInteger();

    public void borrow() {
        operation(() -> {
            Thread borrower = borrowers.get(turn.getAndIncrement());
            EpochSeat seat = pool.borrowFindable(borrower);
            assertTrue(pool.loans().contains(seat), "a scan would miss this loan");
            assertSame(seat, pool.find(borrower));
            assertSame(borrower, seat.holder());
            seat.exit();
            assertNull(pool.find(borrower));
        });
    }

    public void keep() {
        operation(() -> kept.add(pool.borrowFindable(borrowers.get(turn.getAndIncrement()))));
    }

    @Override
    protected void checkAtEnd() {
        assertEquals(kept.size(), pool.loans().size(), "two borrowers share a seat");
        kept.forEach(EpochSeat::exit);
        assertEquals(List.of(), pool.loans());
        assertEquals(0, pool.overflowSize());
    }
}
