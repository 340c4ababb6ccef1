package dev.quiesce.benchmarks.subjects;

/** A waiting peer whose readers have no state of their own, so that one object serves them all. */
abstract class SharedWordCell extends WaitingCell implements Reader {
    SharedWordCell(Payload first) {
        super(first);
    }

    @Override
    public final Reader openReader() {
        return this;
    }

    @Override
    public final void close() {}
}
