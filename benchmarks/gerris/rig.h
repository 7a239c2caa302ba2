/* The hardware around an exported controller, for Gerris to call once a step. settings.h describes the rig.
 *
 * Gerris counts lengths in boxes, with y from -1/2 to 1/2 and the first box's centre at x = 0. The paddle under test
 * is the right-hand wall, so distances here count leftward from it. The left-hand wall is a plain piston.
 */
#include "settings.h"
#include "absorber.h"

static double far_speed, paddle_speed;

/* How far the paddle's face moves at this height, per unit of its motion. */
static double face_motion (double y)
{
  return HINGE_DEPTH ? MAX ((y + .5)*BOX - DEPTH + HINGE_DEPTH, 0.) : 1.;
}

/* The elevation where two columns of cells meet. One column alone has a sawtooth beside a moving wall. */
static double between_columns (GfsDomain * domain, int from_paddle)
{
  GfsVariable * fraction = gfs_variable_from_name (domain->variables, "T");
  double wet = 0.;
  for (int column = COLUMNS - from_paddle - 1; column <= COLUMNS - from_paddle; column++)
    for (int row = 0; row < ROWS; row++) {
      FttVector centre = { (column + .5)/ROWS - .5, (row + .5)/ROWS - .5, 0. };
      wet += GFS_VALUE (gfs_domain_locate (domain, centre, -1, NULL), fraction);
    }
  return wet/2.*BOX/ROWS - DEPTH;
}

/* By a parabola through three such places, or by a line for a gauge on the paddle itself. */
static double elevation (GfsDomain * domain, double distance)
{
  double cells = distance*ROWS/BOX;
  int middle = MAX ((int) (cells + .5), 2);
  double t = cells - middle, near = between_columns (domain, middle - 1), at = between_columns (domain, middle);
  if (cells < 1.)
    return at + t*(at - near);
  double far = between_columns (domain, middle + 1);
  return at + t*(far - near)/2. + t*t*(far - 2.*at + near)/2.;
}

static double interpolated (const double * values, double index)
{
  int before = (int) index;
  return index < 0. ? 0. : values[before] + (index - before)*(values[before + 1] - values[before]);
}

/* The paddle's place one step on. A servo, if there is one, is a pair of poles. */
static double through_servo (double from, double to)
{
  static double place, speed;
  const int pieces = 50;
  for (int i = 0; SERVO_FREQUENCY && i < pieces; i++) {
    double told = from + (to - from)*(i + .5)/pieces;
    place += speed*STEP/pieces/2.;
    speed += SERVO_FREQUENCY*(SERVO_FREQUENCY*(told - place) - 2.*SERVO_DAMPING*speed)*STEP/pieces;
    place += speed*STEP/pieces/2.;
  }
  return SERVO_FREQUENCY ? place : to;
}

/* Gerris holds the surface half a step ahead of the velocities, so the surface's time is the clock here. */
static double advance (GfsSimulation * sim)
{
  static absorber_controller controller;
  static double inputs[STEPS + 2][3], readings[STEPS + 3], outputs[STEPS + 3], paddle;
  static FILE * record;
  static int last = -1;
  const int n = sim->time.i;
  if (n == last)
    return 0.;
  last = n;
  if (!record) {
    if (fread (inputs, sizeof inputs, 1, fopen ("inputs.bin", "rb")) != 1)
      exit (1);
    record = fopen ("record.txt", "w");
    absorber_start (&controller);
  }
  readings[n] = elevation (GFS_DOMAIN (sim), SENSOR_DISTANCE);
  if (n % STEPS_A_TICK == 0) {
    const double sensor = interpolated (readings, n - SENSOR_DELAY/STEP), command = inputs[n][1];
    outputs[n/STEPS_A_TICK] = absorber_control (&controller, ABSORBING*sensor, command, ABSORBING*inputs[n][2]);
    fprintf (record, "%.7f %.7f %d %.8e %.8e %.8e", n*STEP, sim->time.t, controller.fault, command, paddle, sensor);
    for (unsigned i = 0; i < sizeof gauges/sizeof *gauges; i++)
      fprintf (record, " %.8e", elevation (GFS_DOMAIN (sim), gauges[i]));
    fputc ('\n', record);
    fflush (record);
  }
  const double tick = (double) n/STEPS_A_TICK - DRIVE_LAG;
  const double next = through_servo (interpolated (outputs, tick), interpolated (outputs, tick + 1./STEPS_A_TICK));
  paddle_speed = (next - paddle)/STEP/BOX;
  far_speed = (inputs[n + 1][0] - inputs[n][0])/STEP/BOX;
  paddle = next;
  return 0.;
}
