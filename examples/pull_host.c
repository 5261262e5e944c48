/* A host with its own audio callback, here only a loop. It turns the head once a second and prints
 * the level at each ear.
 *
 *   cc pull_host.c $(pkg-config --cflags --libs periphon) -o pull_host && ./pull_host scene.opus */

#include <periphon/periphon.h>
#include <stdio.h>

enum { frames_per_pull = 480, pulls_per_second = 100 };

int main(int argc, char** argv) {
  if (argc != 2) {
    fprintf(stderr, "usage: pull_host FILE\n");
    return 2;
  }
  periphon_input input = PERIPHON_INPUT_INIT;
  input.path = argv[1];
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.sample_rate_hz = 48000;
  options.offline = 1; /* This loop outruns the clock. Leave it out in a real callback. */

  periphon_player* player = NULL;
  if (periphon_player_create(&input, &options, &player) != PERIPHON_OK) {
    fprintf(stderr, "%s\n", periphon_last_error());
    return 1;
  }
  periphon_player_play(player);

  periphon_status status = PERIPHON_STATUS_INIT;
  for (int second = 0; status.state != PERIPHON_FINISHED && status.state != PERIPHON_FAILED;
       ++second) {
    periphon_set_pose(periphon_player_listener(player),
                      periphon_pose_from_angles(90.0 * second, 0, 0));
    double energy[2] = {0, 0};
    for (int pull = 0; pull < pulls_per_second; ++pull) {
      float ears[2 * frames_per_pull];
      periphon_player_pull(player, ears, frames_per_pull, 0);
      for (int i = 0; i < 2 * frames_per_pull; ++i) energy[i % 2] += ears[i] * ears[i];
    }
    periphon_player_status(player, &status);
    printf("%5.2f s  left %7.1f  right %7.1f\n", status.seconds, energy[0], energy[1]);
  }

  const periphon_result result = periphon_player_failure(player);
  if (result != PERIPHON_OK) fprintf(stderr, "%s\n", periphon_last_error());
  periphon_player_destroy(player);
  return result == PERIPHON_OK ? 0 : 1;
}
