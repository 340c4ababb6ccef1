package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.subjects.Cell;
import dev.quiesce.benchmarks.subjects.Cells;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Rate;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The subject under test, which all the threads of a benchmark share. */
@State(Scope.Benchmark)
public class Shared {
    @Param("rcu")
    public String subject;

    Cell cell;

    /** Stopped here, ahead of the cell, since JMH tears shared states down in no dependable order. */
    final List<Background> helpers = new CopyOnWriteArrayList<>();

    private final List<Cell> others = new CopyOnWriteArrayList<>();

    @Setup
    public void open() {
        cell = Cells.create(subject, new Payload());
    }

    @TearDown
    public void close() {
        // All are told first, since a writer may be waiting for a reader.
        helpers.forEach(Background::stop);
        helpers.forEach(Background::close);
        cell.close();
        others.forEach(Cell::close);
    }

    /** Returns a further cell, which is closed with this one. */
    Cell another(String name) {
        Cell other = Cells.create(name, new Payload());
        others.add(other);
        return other;
    }

    void startReaders(int count, ReaderLoad load) {
        Rate unread = new Rate();
        helpers.addAll(
                Stream.generate(() -> load.start(cell, unread)).limit(count).toList());
    }
}
