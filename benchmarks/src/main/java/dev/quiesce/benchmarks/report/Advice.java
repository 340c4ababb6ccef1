package dev.quiesce.benchmarks.report;

import static java.util.stream.Collectors.joining;

import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Numbers;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Section;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Which of ours suits one workload, worked out from a run's figures.
 *
 * @param best the best strategy, and all that tie with it
 * @param next the best of the remaining strategies, in words
 * @param special a more specialized API of ours that did clearly better, in words
 * @param peer how the best strategy stands to the best peer, in words
 */
record Advice(
        String need,
        String scenario,
        String conditions,
        List<String> best,
        String figure,
        String next,
        String special,
        String peer) {

    /** Returns none for a noisy run. */
    static List<Advice> of(Results results) {
        if (Noise.warning(results).isPresent()) {
            return List.of();
        }
        List<Advice> advice = new ArrayList<>();
        for (Section section : results.scenarios()) {
            for (Section.Workload workload : section.workloads()) {
                for (Group group : representatives(section)) {
                    new Contest(section, group, workload)
                            .advise(results.strategies())
                            .ifPresent(advice::add);
                }
            }
        }
        return advice;
    }

    /** For each set of parameters, the group with the most threads that the cores could hold. */
    private static Collection<Group> representatives(Section section) {
        Map<Map<String, String>, Group> byParams = new LinkedHashMap<>();
        for (Group group : section.groups()) {
            byParams.merge(group.params(), group, (kept, other) -> fit(other) > fit(kept) ? other : kept);
        }
        return byParams.values();
    }

    private static int fit(Group group) {
        return group.oversubscribed() ? -group.threads() : group.threads();
    }

    private record Entrant(Row row, Estimate figure) {
        String name() {
            return row.subject();
        }
    }

    private static final class Contest {
        private final Section section;
        private final Group group;
        private final String need;
        private final Optional<Metric> metric;
        private final List<Entrant> ranking;

        Contest(Section section, Group group, Section.Workload workload) {
            this.section = section;
            this.group = group;
            need = workload.need();
            metric = section.metrics().stream()
                    .filter(known -> known.name().equals(workload.metric()))
                    .findFirst();
            ranking = section.ranking(group).stream()
                    .flatMap(point -> figure(point).map(figure -> new Entrant(point.row(), figure)).stream())
                    .sorted(Comparator.comparingDouble(this::cost))
                    .toList();
        }

        Optional<Advice> advise(List<String> strategies) {
            List<Entrant> ours = having(row -> row.role() == Role.OURS && !row.noFlag());
            List<Entrant> named = ours.stream()
                    .filter(entrant -> strategies.contains(entrant.name()))
                    .toList();
            List<Entrant> choices = named.isEmpty() ? ours : named;
            if (choices.isEmpty()) {
                return Optional.empty();
            }
            Entrant best = choices.get(0);
            return Optional.of(new Advice(
                    need,
                    section.name(),
                    group.label(),
                    choices.stream()
                            .filter(entrant -> tie(entrant, best))
                            .map(Entrant::name)
                            .toList(),
                    amount(best) + withoutFlag(best),
                    choices.stream()
                            .filter(entrant -> !tie(entrant, best))
                            .findFirst()
                            .map(this::nameAndAmount)
                            .orElse(""),
                    tie(ours.get(0), best) ? "" : nameAndAmount(ours.get(0)),
                    bestOfEachFamily().stream().map(peer -> against(best, peer)).collect(joining(". "))));
        }

        private String withoutFlag(Entrant best) {
            return having(row -> row.subject().equals(best.name() + Row.NO_FLAG)).stream()
                    .map(twin -> "; " + amount(twin) + " with no flag")
                    .collect(joining());
        }

        private Collection<Entrant> bestOfEachFamily() {
            Map<Optional<Family>, Entrant> best = new LinkedHashMap<>();
            having(Row::setsRatios).forEach(peer -> best.putIfAbsent(Optional.ofNullable(peer.row.family()), peer));
            return best.values();
        }

        private String against(Entrant best, Entrant peer) {
            if (tie(best, peer)) {
                return "A tie with " + peer.name();
            } else if (metric.isPresent()) {
                return peer.name() + (cost(peer) < cost(best) ? " does better: " : " does worse: ") + amount(peer);
            }
            return cost(best) < cost(peer)
                    ? Numbers.ratio(cost(peer) / cost(best)) + " faster than " + peer.name()
                    : peer.name() + " is " + Numbers.ratio(cost(best) / cost(peer)) + " faster";
        }

        /** A peak or a percentile comes with no error and varies a lot, so it must differ twofold to decide anything. */
        private boolean tie(Entrant one, Entrant other) {
            return metric.isEmpty()
                    ? one.figure.ties(other.figure)
                    : Math.max(cost(one), cost(other)) <= 2 * Math.min(cost(one), cost(other));
        }

        private Optional<Estimate> figure(Point point) {
            return metric.isEmpty()
                    ? Optional.of(point.score())
                    : point.metric(metric.get().name());
        }

        private double cost(Entrant entrant) {
            return metric.isEmpty() && section.higherIsBetter() ? 1 / entrant.figure.value() : entrant.figure.value();
        }

        private List<Entrant> having(Predicate<Row> test) {
            return ranking.stream().filter(entrant -> test.test(entrant.row)).toList();
        }

        private String amount(Entrant entrant) {
            double value = entrant.figure.value();
            return metric.map(judged -> judged.label() + " " + Numbers.count(value))
                    .orElseGet(() -> Numbers.figure(value) + " " + section.unit());
        }

        private String nameAndAmount(Entrant entrant) {
            return entrant.name() + ", " + amount(entrant);
        }
    }
}
