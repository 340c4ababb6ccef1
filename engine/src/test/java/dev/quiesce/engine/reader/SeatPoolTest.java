package dev.quiesce.engine.reader;

import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Only a thread's id and whether it is alive matter here, so unstarted threads stand in for virtual ones. */
class SeatPoolTest {
    private final SeatPool<Seat> seats = new SeatPool<>(Seat::new);

    /** More than there are cells, so that some overflow. */
    private final List<Thread> threads =
            Stream.generate(() -> new Thread(() -> {})).limit(5_000).toList();

    @Test
    void eachThreadFindsItsOwnSeatUntilItGivesItBack() {
        threads.forEach(thread -> assertNull(seats.find(thread)));
        threads.forEach(seats::findOrBorrow);
        for (Thread thread : threads) {
            Seat seat = seats.find(thread);
            assertSame(thread, seat.owner());
            assertSame(seat, seats.findOrBorrow(thread));
            seats.giveBack(seat);
            assertNull(seats.find(thread));
        }
    }

    @Test
    void theSeatsThatItSaysItKeepsAreLentAgainAndTheRestForgotten() {
        Set<Seat> kept = borrowAll().stream().filter(seats::giveBack).collect(toSet());
        assertEquals(kept, present());
        assertTrue(kept.size() < threads.size() / 2, () -> kept.size() + " kept");
        assertTrue(borrowAll().containsAll(kept));
    }

    @Test
    void aSweepTakesEachDeadThreadsSeatOnceAndLeavesTheLiving() {
        Set<Seat> ofTheDead = borrowAll();
        Seat alive = seats.findOrBorrow(Thread.currentThread());
        Set<Seat> swept = new HashSet<>();
        for (int sweep = 0; sweep < 2; sweep++) {
            seats.sweep(seat -> assertTrue(swept.add(seat)));
        }
        assertEquals(ofTheDead, swept);
        assertEquals(Set.of(alive), present());
    }

    @Test
    void aSeatIsSweptOnlyIfItsBorrowerDiedWithItAndThenIsNeverLentAgain() {
        Thread dead = threads.get(0);
        Seat seat = seats.findOrBorrow(dead);
        seats.giveBack(seat);
        seats.sweep(swept -> fail("swept a seat that was given back"));

        assertSame(seat, seats.findOrBorrow(dead));
        seats.sweep(swept -> assertSame(seat, swept));
        assertNotSame(seat, seats.findOrBorrow(dead));
    }

    @Test
    void aLoanThatItsBorrowerKeepsTrackOfIsNotFound() {
        Thread current = Thread.currentThread();
        Seat tracked = seats.borrow(current);
        assertSame(tracked, SeatPool.homeIn(seats.cells(), current));
        assertNull(seats.find(current));

        Seat findable = seats.borrowFindable(current);
        seats.giveBack(tracked);
        assertSame(tracked, seats.borrow(current));
        assertSame(findable, seats.find(current));
    }

    @Test
    void aFreeSeatRemembersItsLastBorrowerUntilASweepFindsItDead() {
        Thread dead = threads.get(0);
        Seat seat = leftBy(dead);
        assertSame(dead, seat.owner());
        assertNull(seat.holder());

        seats.sweep(swept -> fail("swept a seat that was given back"));
        assertNull(seat.owner());
        assertEquals(Set.of(seat), present());
    }

    @Test
    void aNewBorrowerThatHasYetToStoreItsNameIsNotTakenForTheLastOne() {
        Thread dead = threads.get(0);
        Seat seat = leftBy(dead);
        seat.state = ThreadSeat.CLAIMED;

        assertNull(seat.holder());
        assertNull(seats.find(dead));
        seats.sweep(swept -> fail("swept a seat that a live thread has claimed"));
        assertEquals(List.of(seat), seats.loans());
    }

    @Test
    void aLeaseOutlivesTheDeathOfItsSeatsLastBorrower() {
        Seat seat = leftBy(threads.get(0));
        assertTrue(seat.tryBorrow(null));

        seats.sweep(swept -> fail("swept a lease"));
        assertEquals(List.of(seat), seats.loans());
    }

    /** Returns a seat as a guard's close leaves it. */
    private Seat leftBy(Thread borrower) {
        Seat seat = seats.borrowFindable(borrower);
        seat.state = ThreadSeat.FREE;
        return seat;
    }

    private Set<Seat> borrowAll() {
        return threads.stream().map(seats::findOrBorrow).collect(toSet());
    }

    private Set<Seat> present() {
        Set<Seat> present = new HashSet<>();
        seats.forEach(present::add);
        return present;
    }

    private static final class Seat extends ThreadSeat {}
}
