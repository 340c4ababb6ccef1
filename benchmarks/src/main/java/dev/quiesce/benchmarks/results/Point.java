package dev.quiesce.benchmarks.results;

import java.util.Optional;

/** A row that has a score, with where it stands. */
public record Point(Section section, Group group, Row row, Estimate score) {
    /** Returns the score turned so that less is better. */
    public double cost() {
        return section.higherIsBetter() ? 1 / score.value() : score.value();
    }

    /** Returns how many times faster this is than {@code other}. */
    public double speedupOver(Point other) {
        return other.cost() / cost();
    }

    /** Returns the fastest peer that ran under the same conditions. */
    public Optional<Point> bestPeer() {
        return section.ranking(group).stream()
                .filter(point -> point.row.setsRatios())
                .findFirst();
    }

    /** Returns the fastest peer of {@code family} that ran under the same conditions. */
    public Optional<Point> bestPeer(Family family) {
        return section.ranking(group).stream()
                .filter(point -> point.row.family() == family)
                .findFirst();
    }

    /** Returns the secondary figure called {@code name}. */
    public Optional<Estimate> metric(String name) {
        return Optional.ofNullable(row.metrics().get(name)).map(value -> new Estimate(value, null));
    }

    /** Returns whether {@code other}, of this run or another, has the same scenario, parameters and threads. */
    public boolean sharesConditionsWith(Point other) {
        return section.name().equals(other.section.name())
                && section.unit().equals(other.section.unit())
                && group.params().equals(other.group.params())
                && group.threads() == other.group.threads();
    }

    /** Returns the ratio to {@code other} as it is printed, which calls a tie a tie. */
    public String ratioTo(Point other) {
        return Numbers.ratio(speedupOver(other)) + (score.ties(other.score) ? " (tie)" : "");
    }

    /** Returns the ratio to the best peer as it is printed; empty if there is none. */
    public String ratioToBestPeer() {
        return bestPeer()
                .map(peer -> peer.row.equals(row) ? "best peer" : ratioTo(peer))
                .orElse("");
    }

    /** As {@link #ratioToBestPeer()}, within {@code family}. */
    public String ratioToBestPeer(Family family) {
        return bestPeer(family)
                .map(peer -> peer.row.equals(row) ? "best" : ratioTo(peer))
                .orElse("");
    }
}
