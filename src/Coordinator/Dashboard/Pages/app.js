// Chooses the page by the path: a section, and perhaps the name of one thing in it.
import { datasetPage, datasetsPage } from './datasets.js';
import { jobPage } from './job.js';
import { jobsPage } from './jobs.js';
import { modelPage, modelsPage } from './models.js';
import { newFitPage } from './new.js';
import { schedulePage, schedulesPage } from './schedules.js';
import { workersPage } from './workers.js';

const sections = {
  jobs: [jobsPage, jobPage],
  workers: [workersPage],
  datasets: [datasetsPage, datasetPage],
  schedules: [schedulesPage, schedulePage],
  models: [modelsPage, modelPage],
  new: [newFitPage],
};

const [, first, name] = location.pathname.split('/'), section = first.toLowerCase() || 'jobs';
document.querySelector(`nav a[href="/${section === 'jobs' ? '' : section}"]`).setAttribute('aria-current', 'page');
sections[section][name ? 1 : 0](name && decodeURIComponent(name));
