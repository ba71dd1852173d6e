import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Recommends films from the ratings of viewers with similar taste. Like much everyday Java, it
 * keeps its numbers in the standard collections, so every id and every rating is a box.
 */
public class Recommender {
    static final int VIEWERS = 40_000;
    static final int FILMS = 20_000;
    static final int RATINGS_EACH = 30;
    static final int NEIGHBOURS = 25;

    /** Viewer, then film, to a rating in half stars. */
    private final Map<Integer, Map<Integer, Double>> ratings = new HashMap<>();
    /** Film to the viewers who rated it. */
    private final Map<Integer, List<Integer>> audiences = new HashMap<>();

    void rate(int viewer, int film, double stars) {
        if (ratings.computeIfAbsent(viewer, v -> new HashMap<>()).put(film, stars) == null) {
            audiences.computeIfAbsent(film, f -> new ArrayList<>()).add(viewer);
        }
    }

    List<Integer> recommend(int viewer) {
        Map<Integer, Double> seen = ratings.get(viewer);
        Map<Integer, Double> affinities = new HashMap<>();
        seen.forEach((film, stars) -> {
            for (int other : audiences.get(film)) {
                if (other != viewer) affinities.merge(other, 2 - Math.abs(stars - ratings.get(other).get(film)), Double::sum);
            }
        });
        Map<Integer, Double> scores = new HashMap<>();
        for (int neighbour : best(affinities, NEIGHBOURS)) {
            ratings.get(neighbour).forEach((film, stars) -> {
                if (!seen.containsKey(film)) scores.merge(film, (stars - 2.5) * affinities.get(neighbour), Double::sum);
            });
        }
        return best(scores, 5);
    }

    static List<Integer> best(Map<Integer, Double> scores, int count) {
        return scores.entrySet().stream()
                .sorted(Map.Entry.<Integer, Double>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey()))
                .limit(count).map(Map.Entry::getKey).toList();
    }

    public static void main(String[] args) throws IOException {
        Recommender recommender = new Recommender();
        SplittableRandom random = new SplittableRandom(1);
        for (int viewer = 1; viewer <= VIEWERS; viewer++) {
            for (int i = 0; i < RATINGS_EACH; i++) {
                double obscurity = random.nextDouble();
                recommender.rate(viewer, 1 + (int) (obscurity * obscurity * FILMS), random.nextInt(1, 11) / 2.0);
            }
        }
        System.out.println(recommender.ratings.values().stream().mapToInt(Map::size).sum() + " ratings of " + recommender.audiences.size() + " films");

        Map<Integer, Integer> recommended = new HashMap<>();
        for (int viewer = 100; viewer <= VIEWERS; viewer += 100) {
            List<Integer> films = recommender.recommend(viewer);
            films.forEach(film -> recommended.merge(film, 1, Integer::sum));
            if (viewer <= 300) System.out.println("viewer " + viewer + " may like " + films);
        }
        System.out.println(recommended.size() + " different films recommended to " + VIEWERS / 100 + " viewers");

        reportMemory();
        Reference.reachabilityFence(recommender);
    }

    static void reportMemory() throws IOException {
        System.gc();
        long live = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
        for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
            if (!line.startsWith("VmHWM:")) continue;
            long peakKiB = Long.parseLong(line.replaceAll("\\D", ""));
            System.err.println("live heap " + (live >> 20) + " MiB, peak resident " + (peakKiB >> 10) + " MiB");
        }
    }
}
